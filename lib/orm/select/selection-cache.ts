import type { EntityModel } from '../../entity-model/entity-model.js';
import { RecentValues } from '../../reflection/caches.js';
import type { ColumnSelection } from './column-selection.js';

interface Kept {
  readonly selection: ColumnSelection;
  readonly models: readonly EntityModel[];
  readonly listeners: string;
}

const kept = new RecentValues<object, Kept>();

/** Keeps a selection until a subscriber comes that may need more of its entities. */
export function cachedSelection(owner: object, key: string, make: () => ColumnSelection): ColumnSelection {
  const create = (): Kept => {
    const selection = make();
    const models = [...new Set(selection.flatten().map(({ model }) => model))];
    return { selection, models, listeners: listenersOf(models) };
  };
  return kept.get(owner, key, create, ({ models, listeners }) => listeners === listenersOf(models)).selection;
}

function listenersOf(models: readonly EntityModel[]): string {
  return models.reduce((text, model) => {
    const { onLoad, onSave } = model.listeners();
    return `${text}${Number(onLoad)}${Number(onSave)}`;
  }, '');
}
