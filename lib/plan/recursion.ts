import type { MappingRef } from './plan.js';

/** The DTOs on the way to a field, outermost first, and how often one of them may still come back. */
export class Trail {
  constructor(
    private readonly dtos: readonly object[],
    private readonly returnsLeft: number,
  ) {}

  /** The trail inside a nested DTO, or undefined if that would come back once too often. */
  into({ identity }: MappingRef): Trail | undefined {
    if (!this.dtos.includes(identity)) return new Trail([...this.dtos, identity], this.returnsLeft);
    return this.returnsLeft > 0 ? new Trail(this.dtos, this.returnsLeft - 1) : undefined;
  }
}
