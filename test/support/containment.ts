// What `dedup contained` must remove, by counting every shared shingle of every pair.
import { shingleSet } from './definition.js';

/** Gives, for a set, how many of its shingles each set added so far has. */
function overlapCounter() {
  const holders = new Map();
  return {
    add(number, set) {
      for (const shingle of set) {
        if (holders.has(shingle)) holders.get(shingle).push(number);
        else holders.set(shingle, [number]);
      }
    },
    count(set) {
      const counts = new Map();
      for (const shingle of set) {
        for (const other of holders.get(shingle) ?? []) {
          counts.set(other, (counts.get(other) ?? 0) + 1);
        }
      }
      return [...counts].sort(([a], [b]) => a - b);
    },
  };
}

const shown = (share) => (share < 1 ? Math.min(0.9999, Math.round(share * 1e4 + 1e-7) / 1e4) : 1);

/** Rows of [row, kept row, similarity], from 1. Texts are ranked by size and then in order. */
export function containedAmong(texts, threshold, options) {
  const ranked = texts
    .map((text, i) => ({ row: i + 1, set: shingleSet(text, options) }))
    .sort((a, b) => b.set.size - a.set.size || a.row - b.row);
  const staying = overlapCounter();
  const removed = [];
  ranked.forEach(({ row, set }, rank) => {
    const found = staying.count(set).find(([, shared]) => shared / set.size >= threshold);
    if (found) removed.push([row, ranked[found[0]].row, shown(found[1] / set.size)]);
    else staying.add(rank, set);
  });
  return removed.sort(([a], [b]) => a - b);
}

/** Rows of [row, reference row, similarity]: each text's best reference, the first of equals. */
export function containedAgainst(texts, references, threshold, options) {
  const sets = references.map((text) => shingleSet(text, options));
  const counter = overlapCounter();
  for (const [number, set] of sets.entries()) counter.add(number, set);
  return texts.flatMap((text, i) => {
    const set = shingleSet(text, options);
    const [best] = counter
      .count(set)
      .map(([other, shared]) => [other, shared / Math.min(set.size, sets[other].size)])
      .sort((a, b) => b[1] - a[1]);
    return best?.[1] >= threshold ? [[i + 1, best[0] + 1, shown(best[1])]] : [];
  });
}

export const rowsOf = (lines) => lines.map((line) => [line.row, line.kept.row, line.similarity]);
