export { prismaOrm } from './plugin.js';
