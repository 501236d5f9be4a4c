/** Runs a transfer's continuations one after another, so that a long chain of them never deepens the call stack. */
export class Scheduler {
  /** How many promises have yet to arrive. */
  outstanding = 0;
  /** Called when a promise has arrived and its work is done. */
  onArrival: (() => void) | undefined = undefined;
  /** Nothing runs after this is set, which is what keeps a failed call from writing later. */
  ended = false;
  private readonly queue: (() => void)[] = [];

  enqueue(task: () => void): void {
    this.queue.push(task);
  }

  drain(): void {
    while (this.queue.length > 0) {
      for (const task of this.queue.splice(0)) if (!this.ended) task();
    }
  }

  await(promise: PromiseLike<unknown>, settle: (ok: boolean, value: unknown) => void): void {
    const arrive = (ok: boolean) => (value: unknown) => {
      this.outstanding--;
      settle(ok, value);
      this.drain();
      this.onArrival?.();
    };
    this.outstanding++;
    Promise.resolve(promise).then(arrive(true), arrive(false));
  }
}
