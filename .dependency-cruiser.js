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
  ['orm/select'],
  ['orm/query'],
  ['orm/fetch', 'orm/review'],
  ['orm/changes'],
  ['orm/connection'],
  ['orm/ordering'],
  ['orm/hooks', 'orm/tables'],
  ['repository'],
  ['nest'],
];

// No rank imports a plug-in, and no plug-in another. They know nothing of the repository or of Nest.
const ORMS = ['typeorm', 'mikro-orm', 'prisma', 'drizzle'].map((name) => `plugins/${name}`);
const BELOW_PLUGINS = RANKS.slice(0, -2).flat();

// Only these folders may import a package.
const PACKAGES = {
  mapping: '@standard-schema',
  schema: '@standard-schema',
  'orm/query': '(node:)?crypto',
  'orm/ordering': '(node:)?crypto',
  nest: '@nestjs|rxjs|reflect-metadata|(node:)?async_hooks',
  'plugins/typeorm': 'typeorm',
  'plugins/mikro-orm': '@mikro-orm',
  'plugins/drizzle': 'drizzle-orm',
  'plugins/prisma/generator': '(node:)?(fs|module|path|readline)',
};

const inLib = (folders) => `^lib/(${folders.join('|')})/`;

const mayImport = (folder, others) => ({
  name: `imports-of-${folder}`,
  from: { path: inLib([folder]) },
  to: { path: '^lib/', pathNot: inLib([folder, ...others]) },
});

const importDirection = [
  ...RANKS.flatMap((folders, rank) => folders.map((it) => mayImport(it, RANKS.slice(0, rank).flat()))),
  mayImport('plugins/plain-rows', BELOW_PLUGINS),
  ...ORMS.map((folder) => mayImport(folder, [...BELOW_PLUGINS, 'plugins/plain-rows'])),
  { name: 'no-plugins-in-entry-points', from: { path: '^lib/[^/]+$' }, to: { path: '^lib/plugins/' } },
  {
    name: 'every-folder-has-a-rank',
    from: { path: '^lib/.+/', pathNot: inLib([...RANKS.flat(), ...ORMS, 'plugins/plain-rows']) },
    to: {},
  },
];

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
