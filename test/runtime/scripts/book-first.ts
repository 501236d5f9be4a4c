import './book.dto.js';
import './author-first.js';
