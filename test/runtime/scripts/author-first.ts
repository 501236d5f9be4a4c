import { DtoSupport } from 'nestjs-geda/core';
import { AuthorDto } from './author.dto.js';

const author = { name: 'Ada', secret: 1, books: [{ title: 'Notes', author: { name: 'Bo', secret: 2 } }] };
console.log(JSON.stringify(new DtoSupport().assembleDto(AuthorDto, author)));
