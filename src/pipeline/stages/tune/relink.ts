/**
 * The edges at this job's threshold, from those that the link stage found at a lower one. One task
 * for each of that stage's. Writes `edges`, as it does.
 */
import { spanClusters } from '../../../sketches/crowd.js';
import { groupItems } from '../../../sketches/grouping.js';
import { SLACK } from '../../../sketches/jaccard.js';
import { lowerBound, NumberList, sortDistinct } from '../../../sketches/number-list.js';
import { UnionFind } from '../../../sketches/union-find.js';
import { Evidence } from '../../evidence.js';
import type { Settings } from '../../job.js';
import type { Stage } from '../../stage.js';
import { EDGE_WIDTH, PAIR, pushEdge, SPANNING } from '../link.js';

/** The documents of each component, ascending. `ends` holds two documents for each edge. */
function* componentsOf(ends: Float64Array): Generator<Float64Array> {
  const documents = sortDistinct(ends.slice());
  const sets = new UnionFind(documents.length);
  for (let i = 0; i < ends.length; i += 2) {
    sets.union(lowerBound(documents, ends[i]), lowerBound(documents, ends[i + 1]));
  }
  const { starts, items } = groupItems(documents.length, documents.length, (i) => sets.find(i));
  for (let root = 0; root < documents.length; root++) {
    const members = items.subarray(starts[root], starts[root + 1]);
    if (members.length > 0) yield Float64Array.from(members, (i) => documents[i]);
  }
}

export const stage: Stage = {
  title: 'Verifying',
  plan: (run) => run.tables('link').map((table) => table.length('edges') + 1),
  async perform(run, task, table) {
    const { threshold } = run.job.settings as Settings & { threshold: number };
    const edges = table.column('edges');
    const spanning = new NumberList();
    for (const rows of run.table('link', task).rows('edges', EDGE_WIDTH)) {
      for (let at = 0; at < rows.length; at += EDGE_WIDTH) {
        if (rows[at + 3] === SPANNING) {
          spanning.push(rows[at]);
          spanning.push(rows[at + 1]);
        } else if (rows[at + 2] >= threshold - SLACK) {
          pushEdge(edges, rows[at], rows[at + 1], rows[at + 2], PAIR);
        }
      }
    }
    // A crowd's edges only connect it, and may pass over its closest pairs: search it again.
    for (const members of componentsOf(spanning.view())) {
      spanClusters((await Evidence.of(run)).crowd(members), (a, b, similarity) => {
        pushEdge(edges, members[a], members[b], similarity, SPANNING);
      });
    }
  },
};
