/** The arithmetic of banded LSH: what a shape finds, and which shape a threshold needs. */

export interface LshShape {
  bands: number;
  /** Signature values in each band. */
  rows: number;
}

/** The chance that two sets of this Jaccard similarity share at least one bucket. */
export function lshRecall(similarity: number, { bands, rows }: LshShape): number {
  return -Math.expm1(bands * Math.log1p(-(similarity ** rows)));
}

/** The fewest bands of `rows` values that find a pair at `threshold` with chance `recall`. */
export function bandsFor(threshold: number, recall: number, rows: number): number {
  return Math.max(1, Math.ceil(Math.log1p(-recall) / Math.log1p(-(threshold ** rows))));
}

const MOST_ROWS = 32;

/**
 * The most selective shape that finds a pair at `threshold` with at least chance `recall`.
 *
 * A signature has 256 values, or more where that leaves under 4 rows, since short bands make
 * candidates of unrelated texts. Values left over buy more bands, down to a quarter of the misses
 * allowed. Throws a RangeError if 4,096 values cannot reach `recall`.
 */
export function lshShape(threshold: number, recall = 0.99): LshShape {
  const budgets = [
    { length: 256, leastRows: 4 },
    { length: 512, leastRows: 1 },
    { length: 4096, leastRows: 1 },
  ];
  for (const { length, leastRows } of budgets) {
    for (let rows = MOST_ROWS; rows >= leastRows; rows--) {
      const room = Math.floor(length / rows);
      if (bandsFor(threshold, recall, rows) > room) continue;
      return { bands: Math.min(room, bandsFor(threshold, 1 - (1 - recall) / 4, rows)), rows };
    }
  }
  throw new RangeError(`no signature reaches recall ${recall} at threshold ${threshold}`);
}

/** The chance that two 4-bit signature values agree. */
function nibbleAgreement(similarity: number): number {
  return similarity + (1 - similarity) / 16;
}

/** The similarity that `equal` agreeing 4-bit values out of `length` stand for. */
export function estimateFromNibbles(equal: number, length: number): number {
  return Math.max(0, (16 * equal - length) / (15 * length));
}

/** The agreeing 4-bit values that a pair at `threshold` falls short of with chance `risk` at most. */
export function leastEqualNibbles(threshold: number, length: number, risk: number): number {
  const p = nibbleAgreement(threshold);
  if (p >= 1) return length;
  let logMass = length * Math.log1p(-p);
  let below = 0;
  for (let equal = 0; equal < length; equal++) {
    below += Math.exp(logMass);
    if (below > risk) return equal;
    logMass += Math.log(((length - equal) / (equal + 1)) * (p / (1 - p)));
  }
  return length;
}

/** How often screening by compact signatures may drop a true pair: little beside what LSH misses. */
export function screeningRisk(threshold: number, shape: LshShape): number {
  return Math.min(1e-4, (1 - lshRecall(threshold, shape)) / 25);
}
