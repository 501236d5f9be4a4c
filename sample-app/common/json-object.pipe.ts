import { type ArgumentMetadata, BadRequestException, type PipeTransform } from '@nestjs/common';
import { isObject } from 'class-validator';

/** `ValidationPipe` lets a missing body through when every field is optional. */
export class JsonObjectPipe implements PipeTransform {
  transform(value: unknown, { type }: ArgumentMetadata): unknown {
    if (type !== 'body' || isObject(value)) return value;
    throw new BadRequestException('The body must be a JSON object, sent with Content-Type: application/json');
  }
}
