import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ARTICLES } from '../../bench/corpora.js';
import { generate } from '../../bench/generate.js';
import { scratch } from '../support/scratch.js';

function records(recipe) {
  const { dir, path } = scratch();
  generate(recipe, dir);
  const lines = readdirSync(dir)
    .sort()
    .flatMap((name) => readFileSync(path(name), 'utf8').trimEnd().split('\n'));
  return lines.map((line) => JSON.parse(line));
}

const words = ({ text }) => text.toLowerCase().match(/\p{sc=Han}|[\p{sc=Latin}]+/gu);

function shingles(record) {
  const tokens = words(record);
  return new Set(tokens.slice(4).map((_, i) => tokens.slice(i, i + 5).join(' ')));
}

function jaccard(a, b) {
  const common = [...a].filter((shingle) => b.has(shingle)).length;
  return common / (a.size + b.size - common);
}

test('the seed alone decides the records, however many files hold them', () => {
  const recipe = { ...ARTICLES, records: 60 };
  const first = records(recipe);
  expect(first.map(({ id }) => id)).toEqual(Array.from({ length: 60 }, (_, i) => `doc-${i}`));
  expect(records({ ...recipe, files: 1 })).toEqual(first);
  expect(records({ ...recipe, seed: 7 })[0].text).not.toBe(first[0].text);
});

test.each([
  ['english', 0.55],
  ['english', 0.8],
  ['chinese', 0.95],
])('a planted %s copy has the similarity %d to its original', (language, similarity) => {
  const planted = { copies: 1, identical: 0, similarity: [similarity, similarity] };
  const recipe = { ...ARTICLES, records: 20, words: [400, 400], language, ...planted };
  const [original, ...copies] = records(recipe).map(shingles);
  expect(copies).toHaveLength(19);
  for (const copy of copies) expect(jaccard(original, copy)).toBeCloseTo(similarity, 2);
});

test('the stated share of records are identical copies', () => {
  const recipe = { ...ARTICLES, records: 20_000, words: [20, 20], copies: 0.2, identical: 0.5 };
  const distinct = new Set(records(recipe).map(({ text }) => text));
  expect(distinct.size / 20_000).toBeCloseTo(0.9, 1.7);
});

test("word frequencies follow Zipf's law", () => {
  const counts = new Map();
  for (const word of records({ ...ARTICLES, records: 400 }).flatMap(words)) {
    counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  const ranked = [...counts.values()].sort((a, b) => b - a);
  expect(Math.log10(ranked[19] / ranked[199])).toBeCloseTo(1, 0.7);
});

test('every pair of template pages has a similarity near 0.7', () => {
  const pages = records({ kind: 'template', seed: 1, records: 30, files: 2 }).map(shingles);
  const pairs = pages.flatMap((a, i) => pages.slice(0, i).map((b) => jaccard(a, b)));
  expect(Math.min(...pairs)).toBeGreaterThan(0.69);
  expect(Math.max(...pairs)).toBeLessThan(0.73);
});
