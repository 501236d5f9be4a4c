/** This class knows nothing of the library. product.mapping.ts maps it by DSL. */
export class ProductDto {
  readonly id!: number;
  title!: string;
  priceCents!: number;
}
