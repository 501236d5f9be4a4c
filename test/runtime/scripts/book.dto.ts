import { Dto, DtoField } from 'nestjs-geda/core';
import { AuthorDto } from './author.dto.js';

@Dto()
export class BookDto {
  @DtoField() title;
  @DtoField({ dto: () => AuthorDto }) author;
}
