import { groupBy } from '../../reflection/lists.js';
import { checkLinks } from '../changes/check-links.js';
import { bringInStep, HookEdits } from '../changes/hook-edits.js';
import { setPartialLinks } from '../changes/partial-links.js';
import type { PendingWrite } from '../changes/pending-write.js';
import { draftOf, workOutChanges } from '../changes/work-out-changes.js';
import type { ColumnSelection } from '../select/column-selection.js';
import { forgetLoads, sortOutBrought } from './ask-about-edits.js';
import { checkHookEdits } from './check-hook-edits.js';
import { giveNewRowsLists, NeedsLoader } from './load-needs.js';

/** Like `workOutChanges`, but first runs a hook on a graph that has what it `needs`. */
export async function changesAfterHook(
  write: PendingWrite,
  needs: ColumnSelection | undefined,
  hook: () => Promise<void>,
): ReturnType<typeof workOutChanges> {
  const { model, graph, record } = write;
  const tops = write.tops.map(({ entity }) => entity);
  let draft = draftOf(write);
  if (record.partialLinks.length > 0) {
    await setPartialLinks(draft.rows, write, false);
    draft = draftOf(write);
  }
  giveNewRowsLists(draft.rows);
  if (needs) {
    // A link that leads nowhere is the sender's fault, and must not make the hook fail.
    await checkLinks(draft, write);
    await new NeedsLoader(draft.rows, write).load(needs, tops);
  }

  const edits = new HookEdits(tops, model, graph);
  await hook();
  edits.collect();
  record.hookEdits = edits;
  await forgetLoads(edits, draft.rows, write);
  for (const [entity, own] of groupBy(edits.all(), (edit) => edit.entity))
    bringInStep(
      entity,
      own.map(({ member }) => member),
    );
  await sortOutBrought(edits, write);
  const result = await workOutChanges(write);
  checkHookEdits(edits, draft, result.changes, write);
  return result;
}
