/** Jaccard similarity from set sizes. */

/** Thresholds are decimal and floats are not: this keeps 160/200 equal to 0.8. */
export const SLACK = 1e-12;

export function jaccardOf(shared: number, sizeA: number, sizeB: number): number {
  return shared === 0 ? 0 : shared / (sizeA + sizeB - shared);
}

/** The fewest shared members with which sets of these sizes reach the threshold. */
export function neededOverlap(threshold: number, sizeA: number, sizeB: number): number {
  const t = threshold - SLACK;
  return Math.max(1, Math.ceil((t / (1 + t)) * (sizeA + sizeB)));
}
