import config from '../../jest.config.js';

// These specs need Prisma's command line and the built generator, so they have a command of their own.
export default {
  ...config,
  rootDir: '../..',
  roots: ['<rootDir>/test/prisma'],
  testPathIgnorePatterns: process.env.TEST_DATABASE_URL?.startsWith('postgres') ? [] : ['postgres.spec'],
};
