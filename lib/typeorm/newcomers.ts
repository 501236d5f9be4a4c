import type { DataSource, EntitySubscriberInterface } from 'typeorm';
import { rememberProperties } from '../adapters/remember.js';

/** The entities that had no key until a DTO brought one, and that have not been saved since. */
export class Newcomers {
  private readonly entities = new WeakSet<object>();
  private readonly subscriber: EntitySubscriberInterface<object> = {
    afterInsert: ({ entity }) => void this.entities.delete(entity),
    afterUpdate: ({ entity }) => void this.entities.delete(entity as object),
  };

  constructor(private readonly dataSource: DataSource) {}

  has(entity: object): boolean {
    return this.entities.has(entity);
  }

  /** Notes that an entity is about to get its first key. Gives the undo step. */
  add(entity: object, key: string): () => void {
    // Initialising a data source replaces its subscribers, so this cannot be done up front.
    const { subscribers } = this.dataSource;
    if (!subscribers.includes(this.subscriber)) subscribers.push(this.subscriber);
    const restore = rememberProperties(entity, [key]);
    this.entities.add(entity);
    return () => {
      this.entities.delete(entity);
      restore();
    };
  }
}
