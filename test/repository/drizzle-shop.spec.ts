import { DRIZZLE_SHOP } from './drizzle-shop.js';
import { describeRepository } from './suite.js';

describeRepository('Drizzle', DRIZZLE_SHOP);
