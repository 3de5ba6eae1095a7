/**
 * Turns buckets into pairs worth verifying, by a look at their sketches. A bucket that is very
 * large, or in which most pairs pass, becomes a crowd. Crowds with one first document are merged.
 *
 * Writes `pairs`: rows of (a, b), ascending; `crowds`: each its size and then its documents; and
 * `wanted<block>`: the documents that either names.
 */
import type { Method } from '../../methods/method.js';
import { NumberIndex } from '../../sketches/number-index.js';
import { NumberList } from '../../sketches/number-list.js';
import type { TableWriter } from '../../store/table-writer.js';
import type { Run } from '../run.js';
import { evenTasks, type Stage } from '../stage.js';
import { candidateTasks, LARGEST_LISTED_BUCKET } from './bucket.js';

/** Past this many pairs for each member, searching a bucket as a crowd is quicker. */
const PAIRS_PER_MEMBER = 12;
/** A pair of slots is one number below 2^53. */
const SLOTS = 2 ** 26;

export interface CandidateCounts {
  pairs: number;
  crowded: number;
}

/** Splits a column of lists, each its size and then its items. */
export function* listsOf(numbers: Float64Array): Generator<Float64Array> {
  for (let at = 0; at < numbers.length; at += numbers[at] + 1) {
    yield numbers.subarray(at + 1, at + 1 + numbers[at]);
  }
}

function unite(a: Float64Array, b: Float64Array): Float64Array {
  const all = new Float64Array(a.length + b.length);
  let count = 0;
  for (let i = 0, j = 0; i < a.length || j < b.length; ) {
    const least = j === b.length || a[i] < b[j] ? a[i] : b[j];
    if (a[i] === least) i++;
    if (b[j] === least) j++;
    all[count++] = least;
  }
  return all.subarray(0, count);
}

class Candidates {
  /** The buckets to list pairs from: each its size, and then its documents' slots in `seen`. */
  private readonly buckets = new NumberList();
  private readonly seen = new NumberIndex();
  private readonly crowds = new Map<number, Float64Array>();
  private readonly pairs = new NumberIndex();

  constructor(private readonly run: Run) {}

  collect(numbers: Float64Array): void {
    for (let at = 0; at < numbers.length; at += numbers[at] + 1) {
      const size = numbers[at];
      if (size > LARGEST_LISTED_BUCKET) {
        this.addCrowd(numbers.slice(at + 1, at + 1 + size));
      } else {
        this.buckets.push(size);
        for (let i = 1; i <= size; i++) this.buckets.push(this.seen.add(numbers[at + i]));
      }
    }
  }

  /** Lists the pairs that pass, as places in the ascending documents that it gives. */
  screen(method: Method): Float64Array {
    const { documents, kernel } = this.run;
    const { sketchSize, mayMatch } = method;
    const sorted = this.seen.values.view().slice().sort();
    const places = new Uint32Array(sorted.length);
    for (let i = 0; i < sorted.length; i++) places[this.seen.find(sorted[i])] = i;
    const region = kernel.heap.region(sorted.length * sketchSize);
    const base = region.address;
    documents.pick('sketch', sketchSize, sorted, kernel.heap.view(base, region.capacity));

    const buckets = this.buckets.view();
    const members = new Uint32Array(LARGEST_LISTED_BUCKET);
    const passed = new NumberList();
    for (let at = 0; at < buckets.length; at += buckets[at] + 1) {
      const size = buckets[at];
      const most = size * PAIRS_PER_MEMBER;
      passed.length = 0;
      for (let j = 0; j < size && passed.length <= most; j++) {
        const b = places[buckets[at + 1 + j]];
        members[j] = b;
        if (sorted[b] < documents.references) continue;
        for (let i = 0; i < j; i++) {
          const a = members[i];
          if (mayMatch(base + a * sketchSize, base + b * sketchSize)) passed.push(a * SLOTS + b);
        }
      }
      if (passed.length > most) {
        this.addCrowd(buckets.slice(at + 1, at + 1 + size).map((slot) => sorted[places[slot]]));
      } else {
        for (let i = 0; i < passed.length; i++) this.pairs.add(passed.items[i]);
      }
    }
    region.release();
    return sorted;
  }

  write(sorted: Float64Array, table: TableWriter): CandidateCounts {
    const { documents } = this.run;
    const wantedIn = table.fanOut('wanted', documents.blocks);
    const want = (document: number): void => wantedIn(documents.blockOf(document)).push(document);
    const paired = new Uint8Array(sorted.length);
    const pairs = table.column('pairs');
    for (const pair of this.pairs.values.view().sort()) {
      const a = Math.floor(pair / SLOTS);
      const b = pair - a * SLOTS;
      pairs.push(sorted[a]);
      pairs.push(sorted[b]);
      paired[a] = paired[b] = 1;
    }
    for (let i = 0; i < sorted.length; i++) if (paired[i]) want(sorted[i]);
    let crowded = 0;
    for (const crowd of this.crowds.values()) {
      table.column('crowds').push(crowd.length);
      table.column('crowds').append(crowd);
      crowd.forEach(want);
      crowded += crowd.length;
    }
    return { pairs: this.pairs.size, crowded };
  }

  private addCrowd(members: Float64Array): void {
    const known = this.crowds.get(members[0]);
    this.crowds.set(members[0], known ? unite(known, members) : members);
  }
}

export const stage: Stage<CandidateCounts> = {
  title: 'Screening',
  unit: 'documents',
  plan: ({ documents }) => evenTasks(candidateTasks(documents.total), documents.total),
  async perform(run, task, table) {
    const candidates = new Candidates(run);
    for (const source of run.tables('bucket')) candidates.collect(source.numbers(`buckets${task}`));
    return candidates.write(candidates.screen(await run.method()), table);
  },
};
