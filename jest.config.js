import { availableParallelism } from 'node:os';

// West of Greenwich, a day that is taken for a moment comes out as the day before.
process.env.TZ = 'America/New_York';

export default {
  testEnvironment: 'node',
  roots: ['<rootDir>/test'],
  testRegex: '[.-](spec|test)\\.ts$',
  testPathIgnorePatterns: [
    '<rootDir>/test/prisma/',
    ...(process.env.TEST_SETTINGS ? [] : ['-settings.spec']),
  ],
  // Jest would leave one of two cores idle.
  maxWorkers: Number(process.env.TEST_WORKERS) || Math.max(2, availableParallelism() - 1),
  testTimeout: 60_000,
  verbose: false,
  setupFiles: ['reflect-metadata'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': ['ts-jest', { useESM: true }],
  },
  moduleNameMapper: {
    '^nestjs-geda$': '<rootDir>/lib/index.ts',
    '^nestjs-geda/core$': '<rootDir>/lib/core.ts',
    '^nestjs-geda/(typeorm|mikro-orm|prisma|drizzle)$': '<rootDir>/lib/plugins/$1/index.ts',
    // Fastify's middleware requires the ES-module-only version 9, which Jest cannot do on Node 20.
    '^path-to-regexp$': '<rootDir>/node_modules/path-to-regexp',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1'],
  },
};
