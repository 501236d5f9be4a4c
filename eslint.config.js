import js from '@eslint/js';
import tseslint from 'typescript-eslint';

// A folder of lib/ may import only from the ranks before its own.
const RANKS = [
  ['reflection'],
  ['errors'],
  ['adapters'],
  ['mapping'],
  ['decorators', 'dsl', 'plan'],
  ['pipes'],
  ['compiler'],
  ['assembler'],
  ['support'],
  ['nest', 'typeorm', 'mikro-orm'],
];
const FRAMEWORKS = {
  nest: '@nestjs/|rxjs|reflect-metadata',
  typeorm: 'typeorm',
  'mikro-orm': '@mikro-orm/',
};

const importDirection = RANKS.flatMap((folders, rank) =>
  folders.map((folder) => {
    const below = RANKS.slice(0, rank).flat();
    const allowed = ['\\./', ...below.map((name) => `\\.\\./${name}/`), FRAMEWORKS[folder]].filter(Boolean);
    const pattern = {
      regex: `^(?!${allowed.join('|')})`,
      message: `lib/${folder} may import only from: ${[folder, ...below].join(', ')}.`,
    };
    return {
      files: [`lib/${folder}/**`],
      rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
    };
  }),
);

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
