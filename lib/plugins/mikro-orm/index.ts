export { findOptionsFor } from './find-options.js';
export { mikroOrm } from './plugin.js';
export { mikroOrmRetriever } from './retriever.js';
