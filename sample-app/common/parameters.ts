import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Max, Min } from 'class-validator';

const LARGEST = 2 ** 31 - 1;

export class IdParams {
  @ApiProperty() @Type(() => Number) @IsInt() @Min(1) @Max(LARGEST) id!: number;
}

export class VersionQuery {
  @ApiPropertyOptional({ description: 'The version that was read' })
  @Type(() => Number)
  @IsOptional()
  @IsInt()
  @Min(1)
  @Max(LARGEST)
  version?: number;
}

export class PageQuery {
  @ApiPropertyOptional() @Type(() => Number) @IsInt() @Min(1) @Max(LARGEST) page: number = 1;
  @ApiPropertyOptional() @Type(() => Number) @IsInt() @Min(1) @Max(100) size: number = 20;
  @ApiPropertyOptional({ description: 'A field, with - before it to descend' }) @IsString() sort: string =
    'id';
}

export function pageOf({ page, size, sort }: PageQuery): { skip: number; take: number; orderBy: string } {
  return { skip: (page - 1) * size, take: size, orderBy: sort };
}
