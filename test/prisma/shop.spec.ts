import { describeRepository } from '../repository/suite.js';
import { PRISMA_SHOP } from './shop.js';

describeRepository('Prisma', PRISMA_SHOP);
