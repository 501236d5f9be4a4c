export { findOptionsFor } from './find-options.js';
export { typeOrm } from './plugin.js';
export { typeOrmRetriever } from './retriever.js';
