// Corpora made from a seed: prose with planted copies, and pages that share one template.
import { join } from 'node:path';
import { type Language, Random, Vocabulary, writeRecords } from './text.js';

/** Part of every cache key: raise it when the same recipe comes to give other bytes. */
export const GENERATOR_VERSION = 1;
const NGRAM = 5;

export interface Prose {
  kind: 'prose';
  seed: number;
  records: number;
  files: number;
  language: Language;
  /** Least and most words in a record; lengths are log-uniform between them. */
  words: [number, number];
  /** The share of records that copy an earlier one, from anywhere in the corpus. */
  copies: number;
  /** The share of those copies that are identical. */
  identical: number;
  /** The others have a Jaccard similarity to their original that is uniform in this range. */
  similarity: [number, number];
}

export interface Template {
  kind: 'template';
  seed: number;
  records: number;
  files: number;
}

export type Recipe = Prose | Template;

export function generate(recipe: Recipe, dir: string): void {
  const vocabulary = new Vocabulary(recipe.kind === 'prose' ? recipe.language : 'english');
  const wordsOf =
    recipe.kind === 'prose' ? prose(recipe, vocabulary) : template(recipe.seed, vocabulary);
  const start = (file: number): number => Math.floor((recipe.records * file) / recipe.files);
  for (let file = 0; file < recipe.files; file++) {
    writeRecords(join(dir, partName(file)), [start(file), start(file + 1)], vocabulary, wordsOf);
  }
}

export function partName(file: number): string {
  return `part-${String(file).padStart(3, '0')}.jsonl`;
}

/** A record depends only on the seed and its number, so a copy redraws its original's words. */
function prose(recipe: Prose, vocabulary: Vocabulary): (record: number) => Uint16Array {
  const [least, most] = recipe.words;
  const [low, high] = recipe.similarity;
  const buffer = new Uint16Array(most);
  const isCopy = (record: number): boolean =>
    record > 0 && new Random(recipe.seed + 1, record).fraction() < recipe.copies;

  const original = (record: number): Uint16Array => {
    const random = new Random(recipe.seed, record);
    const words = buffer.subarray(0, Math.round(least * (most / least) ** random.fraction()));
    for (let i = 0; i < words.length; i++) words[i] = vocabulary.draw(random);
    return words;
  };

  return (record) => {
    if (!isCopy(record)) return original(record);
    const random = new Random(recipe.seed, record);
    let source = random.below(record);
    while (isCopy(source)) source = random.below(record);
    const words = original(source);
    if (random.fraction() >= recipe.identical) {
      edit(words, low + (high - low) * random.fraction(), vocabulary, random);
    }
    return words;
  };
}

/**
 * Replacing k of n shingles gives a similarity of (n - k) / (n + k). A word changed in the middle
 * replaces NGRAM of them, and each word changed at the end replaces one more.
 */
function edit(
  words: Uint16Array,
  similarity: number,
  vocabulary: Vocabulary,
  random: Random,
): void {
  const shingles = words.length - NGRAM + 1;
  const replaced = Math.max(1, Math.round((shingles * (1 - similarity)) / (1 + similarity)));
  const [inside, atEnd] = [Math.floor(replaced / NGRAM), replaced % NGRAM];
  const change = (at: number): void => {
    words[at] = (words[at] + 1 + random.below(vocabulary.size - 1)) % vocabulary.size;
  };
  const stride = Math.floor((shingles - atEnd) / inside);
  for (let i = 0; i < inside; i++)
    change(i * stride + NGRAM - 1 + random.below(stride - NGRAM + 1));
  for (let i = 1; i <= atEnd; i++) change(words.length - i);
}

/**
 * Seven fixed runs of 44 words around six gaps of 6: each page has 280 shingles of the template
 * and 60 of its own, so any two have a similarity of 280 / 400 = 0.7, or a little more by chance.
 */
function template(seed: number, vocabulary: Vocabulary): (record: number) => Uint16Array {
  const [run, gap, gaps] = [44, 6, 6];
  const fixed = new Random(seed + 1, 0);
  const words = Uint16Array.from({ length: run + gaps * (gap + run) }, () =>
    vocabulary.draw(fixed),
  );
  return (record) => {
    const random = new Random(seed, record);
    for (let start = run; start < words.length; start += gap + run) {
      for (let i = start; i < start + gap; i++) words[i] = vocabulary.draw(random);
    }
    return words;
  };
}
