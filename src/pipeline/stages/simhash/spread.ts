/** For tf-idf weights, spreads every shingle, repeats included. One task for each part. */
import {
  binsFor,
  readShingles,
  type SpreadCounts,
  Spreader,
  textSize,
} from '../../frequencies/spread.js';
import { weightOf } from '../../input/reading.js';
import type { Stage } from '../../stage.js';

export const stage: Stage<SpreadCounts> = {
  title: 'Shingling',
  unit: 'bytes',
  plan: (run) => run.job.parts.map(weightOf),
  async perform(run, task, table) {
    const spreader = new Spreader(run, table, binsFor(textSize(run.job)));
    const slices = run.documents.slices.filter(({ part }) => part === task);
    await readShingles(run, slices, (...shingles) => spreader.add(...shingles));
    return spreader.finish();
  },
};
