/** Where two texts differ, word by word. */
import { diffArrays } from 'diff';
import { UNSPACED } from '../kernel/characters.js';
import type { Stretch } from './passages.js';

const WORDLIKE = String.raw`[\p{L}\p{M}\p{N}]`;
/** A word, or any other character with its marks; each with the white space around it. */
const WORD = new RegExp(
  String.raw`\s*(?:(?:(?!${UNSPACED.source})${WORDLIKE}){1,200}|\S\p{M}{0,200})\s*`,
  'gu',
);
const SENTENCE_END = /(?<=\n|[.!?] |[。！？])(?=\S)/u;

/** A diff takes time in the square of its edits. These bound it, and keep the result repeatable. */
const FEW_EDITS = 300;
const MOST_EDITS = 1500;

function wordsOf(text: string): string[] {
  return text.trim() === '' ? [] : (text.match(WORD) as string[]);
}

function sentencesOf(text: string): string[] {
  return text.trim() === '' ? [] : text.split(SENTENCE_END);
}

/** Undefined if that takes more than `maxEditLength` edits. */
function align(
  a: string,
  b: string,
  unitsOf: (text: string) => string[],
  maxEditLength: number,
): Stretch[] | undefined {
  const [left, right] = [unitsOf(a), unitsOf(b)];
  if (left.length === 0 || right.length === 0) return [{ same: a.trim() === b.trim(), a, b }];
  const bare = (units: string[]): string[] => units.map((unit) => unit.trim());
  let [i, j] = [0, 0];
  const changes = diffArrays(bare(left), bare(right), { maxEditLength });
  const stretches = changes?.map(({ added, removed, count }) => {
    const [fromA, fromB] = [i, j];
    if (!added) i += count;
    if (!removed) j += count;
    const same = !added && !removed;
    return { same, a: left.slice(fromA, i).join(''), b: right.slice(fromB, j).join('') };
  });
  return stretches && joined(stretches);
}

function joined(stretches: Stretch[]): Stretch[] {
  const result: Stretch[] = [];
  for (const stretch of stretches) {
    const last = result.at(-1);
    if (last?.same === stretch.same) {
      last.a += stretch.a;
      last.b += stretch.b;
    } else {
      result.push({ ...stretch });
    }
  }
  return result;
}

/** A comma or an "of" that two long rewrites happen to share only makes them harder to read. */
function withoutAccidents(stretches: Stretch[]): Stretch[] {
  const size = (at: number): number =>
    Math.max(stretches[at]?.a.length ?? 0, stretches[at]?.b.length ?? 0);
  const isAccident = (at: number): boolean =>
    size(at) <= 8 && size(at) * 2 < Math.min(size(at - 1), size(at + 1));
  return joined(stretches.map((one, at) => (isAccident(at) ? { ...one, same: false } : one)));
}

/**
 * The stretches that make up both texts, in order. Texts far apart are first aligned by sentence,
 * and what is too far apart even then counts as one difference.
 */
export function wordDiff(a: string, b: string): Stretch[] {
  const byWord = (stretch: Stretch): Stretch[] =>
    (!stretch.same && align(stretch.a, stretch.b, wordsOf, MOST_EDITS)) || [stretch];
  const stretches =
    align(a, b, wordsOf, FEW_EDITS) ??
    (align(a, b, sentencesOf, MOST_EDITS) ?? [{ same: false, a, b }]).flatMap(byWord);
  return withoutAccidents(joined(stretches));
}
