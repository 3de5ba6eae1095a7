/**
 * `connected_components.parquet`: every member of a cluster, the survivor included, with the
 * cluster's number in duplicates.jsonl. One task for each block of documents.
 */

import { survivorsOf, verdictsIn } from '../../matches/verdicts.js';
import { evenTasks } from '../../stage.js';
import { idColumnOf, idsOf, TableStage } from '../../staged/table-stage.js';
import { TABLE_FOLDERS } from '../../work/manifest.js';

export const stage = new TableStage({
  name: 'group-rows',
  title: 'Writing clusters',
  unit: 'documents',
  folder: TABLE_FOLDERS.components,
  plan: ({ documents }) => evenTasks(documents.blocks, documents.total),
  columns: (run) => [idColumnOf(run), { name: 'group', type: 'int64' }],
  fill(run, block, table) {
    const { blockSize, total } = run.documents;
    const first = block * blockSize;
    const survivors = survivorsOf(run);
    const documents = Float64Array.from(
      { length: Math.min(blockSize, total - first) },
      (_, i) => first + i,
    );
    const kept = documents.map((document) => (survivors.has(document) ? document : -1));
    for (const verdict of verdictsIn(run, block)) kept[verdict.document - first] = verdict.kept;
    const members = documents.filter((_, i) => kept[i] >= 0);
    const groups = BigInt64Array.from(members, (one) => BigInt(survivors.rank(kept[one - first])));
    table.append([idsOf(run, members), groups]);
    return members.length;
  },
});
