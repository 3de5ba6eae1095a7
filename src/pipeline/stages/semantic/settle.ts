/** The usual settle stage, comparing vectors, and with SemDeDup's keep rules. */
import { seededShare } from '../../../sketches/k-means.js';
import { keepOnePerComponent, keepUnlessMatched } from '../../matches/fates.js';
import { Graph, type Ranking } from '../../matches/graph.js';
import type { Run } from '../../run.js';
import type { Stage } from '../../stage.js';
import { placesOf } from '../../vectors/cells.js';
import { searchVectors } from '../../vectors/crowd.js';
import { settingsOf, Vectors } from '../../vectors/vectors.js';
import { stage as usual, writeVerdicts } from '../settle.js';

function rankingOf(run: Run): Ranking | undefined {
  const { keep, seed } = settingsOf(run);
  if (keep === 'random') return (documents) => documents.map((one) => seededShare(seed, one));
  if (keep !== 'hard' && keep !== 'easy') return undefined;
  const sign = keep === 'easy' ? 1 : -1;
  return (documents) => placesOf(run, documents).cosines.map((cosine) => sign * cosine);
}

export const stage: Stage = {
  ...usual,
  perform(run, task, table) {
    const graph = new Graph(run, run.table('cluster', 0).numbers(`edges${task}`), rankingOf(run));
    if (graph.size === 0) return;
    const fates =
      run.job.settings.link === 'direct'
        ? keepUnlessMatched(graph, searchVectors(run, graph))
        : keepOnePerComponent(graph, Vectors.of(run));
    writeVerdicts(run, task, table, graph, fates);
  },
};
