/** The paragraphs that a run cut most often, in fixed memory. */
import type { Cut, FinishedRun, Named } from './finished-run.js';

const SHOWN = 60;
const COUNTERS = 200_000;
const TEXT_KEPT = 400;

export interface Repeat {
  cuts: number;
  /** The record with the copy that stays, if the run knows it. */
  first?: Named;
  /** Its first few hundred characters. */
  text: string;
}

function keyOf({ kept, text }: Cut): string {
  if (!kept) return JSON.stringify([text.length, text.slice(0, TEXT_KEPT)]);
  return JSON.stringify([kept.reference, kept.file, kept.row, kept.line]);
}

/** Misra and Gries: whatever makes up more than one in COUNTERS of the cuts is still held at the end. */
async function frequentKeys(run: FinishedRun): Promise<Set<string>> {
  const counts = new Map<string, number>();
  await run.forEachCut(['cuts', 'Ranking cuts'], (cut) => {
    const key = keyOf(cut);
    counts.set(key, (counts.get(key) ?? 0) + 1);
    if (counts.size <= COUNTERS) return;
    for (const [held, count] of counts) {
      if (count === 1) counts.delete(held);
      else counts.set(held, count - 1);
    }
  });
  const ranked = [...counts].sort(([, a], [, b]) => b - a);
  return new Set(ranked.slice(0, SHOWN * 10).map(([key]) => key));
}

/** A second pass makes the counts exact. */
export async function mostCut(run: FinishedRun): Promise<Repeat[]> {
  const keys = await frequentKeys(run);
  const repeats = new Map<string, Repeat>();
  await run.forEachCut(['repeats', 'Counting cuts'], (cut) => {
    const key = keyOf(cut);
    if (!keys.has(key)) return;
    const first = cut.kept ?? undefined;
    const repeat = repeats.get(key) ?? { cuts: 0, first, text: cut.text.slice(0, TEXT_KEPT) };
    if (repeat.cuts++ === 0) repeats.set(key, repeat);
  });
  return [...repeats.values()].sort((a, b) => b.cuts - a.cuts).slice(0, SHOWN);
}
