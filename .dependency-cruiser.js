// A folder of lib/ may import only from the ranks before its own.
const RANKS = [
  ['reflection'],
  ['errors'],
  ['adapters'],
  ['entity-model'],
  ['mapping'],
  ['decorators', 'dsl', 'plan'],
  ['engine/runtime'],
  ['engine/pipes'],
  ['engine/interpreter'],
  ['engine/compiler'],
  ['assembler'],
  ['support'],
  ['schema'],
  ['orm'],
  ['repository'],
  ['nest'],
];

// Only these folders may import a package.
const PACKAGES = {
  mapping: '@standard-schema',
  schema: '@standard-schema',
  nest: '@nestjs|rxjs|reflect-metadata',
  'orm/typeorm': 'typeorm',
  'orm/mikro-orm': '@mikro-orm',
  'orm/drizzle': 'drizzle-orm',
  'orm/prisma/generator': '(node:)?(fs|module|path|readline)',
};

const inLib = (folders) => `^lib/(${folders.join('|')})/`;

const importDirection = RANKS.flatMap((folders, rank) =>
  folders.map((folder) => ({
    name: `imports-of-${folder}`,
    from: { path: inLib([folder]) },
    to: { path: '^lib/', pathNot: inLib([folder, ...RANKS.slice(0, rank).flat()]) },
  })),
);

const packages = [
  {
    name: 'no-packages',
    from: { pathNot: inLib(Object.keys(PACKAGES)) },
    to: { pathNot: '^lib/|^(node:)?async_hooks$' },
  },
  ...Object.entries(PACKAGES).map(([folder, names]) => ({
    name: `packages-of-${folder}`,
    from: { path: inLib([folder]) },
    to: { pathNot: `^lib/|^(node_modules/)?(${names})(/|$)` },
  })),
  {
    name: 'one-orm-at-a-time',
    from: { path: '^lib/orm/([^/]+)' },
    to: { path: '^lib/orm/(typeorm|mikro-orm|prisma|drizzle)/', pathNot: '^lib/orm/$1/' },
  },
];

// A mapping may contain itself, so a `Mapper` and its `ClassMapper`s have to know each other.
const RECURSIVE = '^lib/engine/interpreter/(class-)?mapper\\.ts$';
const noCircles = { name: 'no-circles', from: { pathNot: RECURSIVE }, to: { circular: true } };

export default {
  forbidden: [noCircles, ...importDirection, ...packages].map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    doNotFollow: { path: 'node_modules' },
  },
};
