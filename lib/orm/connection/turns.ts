/** Lets some number of pieces of work run at once, and has the others wait in their order. */
export class Turns {
  private readonly waiting = new Set<() => void>();

  constructor(private free: number) {}

  async run<T>(work: () => Promise<T>): Promise<T> {
    await this.take();
    try {
      return await work();
    } finally {
      this.give();
    }
  }

  take(): Promise<void> | undefined {
    return this.free-- > 0 ? undefined : new Promise((resolve) => this.waiting.add(resolve));
  }

  give(): void {
    this.free++;
    const [next] = this.waiting;
    if (this.waiting.delete(next)) next();
  }
}
