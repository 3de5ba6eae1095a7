// Judges any tool by the records that it kept, against the exact answer.
//
// A record is known by a 64-bit digest of its text: ids may repeat, and some tools rewrite records.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cached } from './cache.js';
import type { Corpus } from './corpora.js';
import { runReference } from './python.js';

export type Method = 'exact' | 'fuzzy' | 'semantic';

/** One entry for each input record, sorted by digest. */
export interface Answer {
  digests: BigUint64Array;
  /** The record's true cluster, a number under the count of records, or BLANK. */
  clusters: Int32Array;
}

/** In place of a cluster, for a record with no text: every such record should stay. */
export const BLANK = -1;

export interface Score {
  removable: number;
  removed: number;
  /** Removals that left a true cluster with no survivor. A lone record is a cluster of one. */
  wrong: number;
  /** The share of the removable records that were removed. */
  recall: number;
}

export function score({ digests, clusters }: Answer, kept: BigUint64Array): Score {
  // Blank records share the last slot.
  const slot = (record: number): number =>
    clusters[record] === BLANK ? clusters.length : clusters[record];
  const owed = new Int32Array(clusters.length + 1);
  clusters.forEach((cluster, record) => {
    owed[slot(record)] = cluster === BLANK ? owed[slot(record)] + 1 : 1;
  });
  const removable = clusters.length - owed.reduce((a, b) => a + b);

  let record = 0;
  for (const digest of kept.slice().sort()) {
    while (record < digests.length && digests[record] < digest) record++;
    if (digests[record] !== digest) throw new Error('it kept a record that the input lacks');
    owed[slot(record++)]--;
  }
  const wrong = owed.reduce((sum, count) => sum + Math.max(count, 0), 0);
  const removed = clusters.length - kept.length;
  return { removable, removed, wrong, recall: removable ? (removed - wrong) / removable : 1 };
}

export function exactAnswer(corpus: Corpus, method: Method): Answer {
  const dir = cached(`answer-${method}`, basename(corpus.origin), (to) => {
    runReference('exact_answer', method, corpus.origin, to);
  });
  return {
    digests: new BigUint64Array(aligned(join(dir, 'digests'))),
    clusters: new Int32Array(aligned(join(dir, 'clusters'))),
  };
}

/** The digests of the records in `out`/kept, whatever their format. */
export function keptDigests(out: string): BigUint64Array {
  const path = join(out, 'kept-digests');
  runReference('texts', join(out, 'kept'), path);
  return new BigUint64Array(aligned(path));
}

function aligned(path: string): ArrayBuffer {
  return new Uint8Array(readFileSync(path)).buffer;
}
