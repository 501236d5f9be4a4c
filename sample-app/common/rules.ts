import { z } from 'zod';

// The columns and the mappings give all the other rules.
export const shortText = z.string().min(1).max(200);
