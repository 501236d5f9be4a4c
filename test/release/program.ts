// A program against release a8362ef that uses every name which that exported. It has to compile and run on every
// later release, so it is never edited.
import 'reflect-metadata';
import { useCore } from './core.js';
import { useNest } from './nest.js';
import { useMikroOrm, useTypeOrm } from './orms.js';

useCore();
await useNest();
await useTypeOrm();
await useMikroOrm();
console.log('The program of the first release works.');
