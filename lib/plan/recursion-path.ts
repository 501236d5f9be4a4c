import type { MappingRef } from './plan.js';

/** The DTOs on the way to a field, outermost first, and how often one of them may still come back. */
export class RecursionPath {
  constructor(
    private readonly dtos: readonly object[],
    private readonly returnsLeft: number,
  ) {}

  /** The path inside a nested DTO, or undefined if that would come back once too often. */
  into({ identity }: MappingRef): RecursionPath | undefined {
    if (!this.dtos.includes(identity)) return new RecursionPath([...this.dtos, identity], this.returnsLeft);
    return this.returnsLeft > 0 ? new RecursionPath(this.dtos, this.returnsLeft - 1) : undefined;
  }
}
