import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsInt, IsString, Length, Matches, Max, Min } from 'class-validator';

const LARGEST_INTEGER_COLUMN = 2 ** 31 - 1;

/** Text that a column can hold. */
export function IsText(example: string, maxLength = 200): PropertyDecorator {
  return applyDecorators(
    ApiProperty({ example, maxLength }),
    IsString(),
    Length(1, maxLength),
    Matches(/^[^\0\p{Surrogate}]*$/u, { message: '$property must be well-formed text with no NUL' }),
  );
}

export function IsWhole(example: number, minimum = 1, maximum = LARGEST_INTEGER_COLUMN): PropertyDecorator {
  return applyDecorators(
    ApiProperty({ type: 'integer', example, minimum, maximum }),
    IsInt(),
    Min(minimum),
    Max(maximum),
  );
}

export class IdParams {
  @Type(() => Number)
  @IsWhole(1)
  id!: number;
}
