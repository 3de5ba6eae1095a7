/**
 * The most frequent of a stream of 64-bit hashes, in fixed memory. The stream is gone through twice:
 * a count-min sketch first bounds every count, and those with the highest bounds are then counted.
 */
import { CountMin } from './count-min.js';
import { HyperLogLog } from './hyperloglog.js';
import { NumberIndex } from './number-index.js';

/** Visits every hash as two signed words, with a number that tells where it is, the same way each time. */
export type HashStream = (visit: (high: number, low: number, place: number) => void) => void;

export interface Repeat {
  count: number;
  /** Where it first is. */
  place: number;
}

export interface Frequencies {
  total: number;
  distinct: number;
  /** Whether `distinct` is an estimate, whose standard error is 0.1%. It is exact if few repeat. */
  estimated: boolean;
  /** Those that occur more than once, the most frequent first. The counts are exact. */
  top: Repeat[];
  /** No hash outside `top` occurs more often than this. */
  othersAtMost: number;
}

interface Candidate extends Repeat {
  key: number;
  bound: number;
}

const WIDEST = 1 << 21;
const CANDIDATES = 1 << 15;

/** `expected` is about the length of the stream. */
export function frequenciesOf(
  stream: HashStream,
  expected: number,
  most: number,
  { width = Math.min(WIDEST, Math.max(1024, expected * 4)), room = CANDIDATES } = {},
): Frequencies {
  const distinct = new HyperLogLog({ precision: 20 });
  const bounds = new CountMin({ width, depth: 3 });
  let total = 0;
  stream((high, low) => {
    distinct.addHash(high, low);
    bounds.addHash(high, low);
    total++;
  });

  // The floor only rises, so a candidate at the end has been one since it first occurred.
  let floor = 1;
  let candidates: Candidate[] = [];
  const slots = new NumberIndex();
  stream((high, low, place) => {
    const bound = bounds.countHash(high, low);
    if (bound < Math.max(2, floor)) return;
    const key = (high >>> 0) * 2 ** 21 + (low >>> 11);
    if (bound === floor && slots.find(key) < 0) return;
    const slot = slots.add(key);
    if (slot === candidates.length) candidates.push({ key, bound, count: 0, place });
    candidates[slot].count++;
    if (candidates.length < room * 2) return;
    floor = candidates.sort((a, b) => b.bound - a.bound || a.place - b.place)[room].bound;
    candidates = candidates.slice(0, room);
    slots.clear();
    for (const candidate of candidates) slots.add(candidate.key);
  });

  const repeats = candidates.filter(({ count }) => count > 1);
  repeats.sort((a, b) => b.count - a.count || a.place - b.place);
  const estimated = floor > 1;
  const unrepeated = repeats.reduce((left, { count }) => left - (count - 1), total);
  return {
    total,
    distinct: estimated ? Math.min(unrepeated, distinct.count()) : unrepeated,
    estimated,
    top: repeats.slice(0, most).map(({ count, place }) => ({ count, place })),
    othersAtMost: Math.min(total, Math.max(floor, repeats[most]?.count ?? 1)),
  };
}
