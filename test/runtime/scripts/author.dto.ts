import { Dto, DtoCollection, DtoField } from 'nestjs-geda/core';
import { BookDto } from './book.dto.js';

@Dto()
export class AuthorDto {
  @DtoField() name;
  @DtoCollection({ dto: () => BookDto }) books;
}
