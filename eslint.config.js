import js from '@eslint/js';
import tseslint from 'typescript-eslint';

// A folder of lib/ may import only from the ranks before its own.
const RANKS = [
  ['reflection'],
  ['errors'],
  ['adapters'],
  ['entity-model'],
  ['mapping'],
  ['decorators', 'dsl', 'plan'],
  ['pipes'],
  ['compiler'],
  ['assembler'],
  ['support'],
  ['orm'],
  ['nest'],
];
// Only these folders may import a package.
const FRAMEWORKS = {
  nest: '@nestjs/|rxjs|reflect-metadata',
  'orm/typeorm': 'typeorm',
  'orm/mikro-orm': '@mikro-orm/',
};

function restrictImports(folder, glob, own) {
  const rank = RANKS.findIndex((names) => names.some((name) => folder.startsWith(name)));
  const below = RANKS.slice(0, rank).flat();
  const allowed = [own, ...below.map((name) => `(\\.\\./)+${name}/`), FRAMEWORKS[folder]].filter(Boolean);
  const message = `lib/${folder} may import only from: ${[folder, ...below].join(', ')}.`;
  const patterns = [{ regex: `^(?!${allowed.join('|')})`, message }];
  return { files: [`lib/${glob}`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const SAME_FOLDER = '\\./';
const OR_PARENT = `${SAME_FOLDER}|\\.\\./[^/]+$`;
const importDirection = [
  ...RANKS.flat().flatMap((folder) => [
    restrictImports(folder, `${folder}/*`, SAME_FOLDER),
    restrictImports(folder, `${folder}/*/*`, OR_PARENT),
  ]),
  ...['orm/typeorm', 'orm/mikro-orm'].map((folder) => restrictImports(folder, `${folder}/*`, OR_PARENT)),
];

export default tseslint.config(
  { ignores: ['dist', 'build', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['lib/**/*.ts', 'sample-app/**/*.ts', 'bench/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  {
    files: ['**/*.js'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  ...importDirection,
);
