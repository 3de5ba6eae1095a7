import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { plantIn } from '../../bench/planted.js';
import { containedAgainst, containedAmong, rowsOf } from '../support/containment.js';
import { documents, jsonl, parseLines, ROOT, workspace } from '../support/dedup.js';
import { fingerprintsOf, simhashRemovals } from '../support/fingerprints.js';
import { data, python } from '../support/real.js';

const corpus = (name) => data('corpora', `${name}.jsonl.zst`);
const recordsOf = (name) =>
  parseLines(execFileSync('zstd', ['-dc', corpus(name)], { maxBuffer: 1 << 30 }));
const textsOf = (name) => recordsOf(name).map(({ text }) => text);

function listed(args, w = workspace()) {
  w.run([...args, '-o', 'out', '--list-only', '--force']);
  return w.duplicates();
}

describe.each([
  ['spdx-licenses', 'none'],
  ['tldr-en', 'tf'],
  ['tldr-zh-ja', 'tfidf'],
  ['tang-poems', 'tf'],
])('small/%s', (short, weights) => {
  const name = `small/${short}`;

  test('contained removes just what brute force does', () => {
    const expected = containedAmong(textsOf(name), 0.8);
    expect(expected.length).toBeGreaterThan(50);
    expect(rowsOf(listed(['contained', corpus(name)]))).toEqual(expected);
  });

  test(`simhash with ${weights} weights removes just what brute force does`, () => {
    const fingerprints = fingerprintsOf(textsOf(name), weights);
    for (const distance of [4, 10]) {
      const lines = listed([
        'simhash',
        corpus(name),
        '--weights',
        weights,
        '--distance',
        `${distance}`,
      ]);
      const expected = simhashRemovals(fingerprints, distance);
      expect(expected.length).toBeGreaterThan(0);
      expect(lines.map((line) => [line.row, line.kept.row, line.distance])).toEqual(expected);
    }
  });
});

test('contained --against removes just what brute force does', () => {
  const w = workspace();
  const texts = textsOf('small/spdx-licenses');
  const [inputs, references] = [0, 1].map((half) => texts.filter((_, i) => i % 2 === half));
  w.write('in.jsonl', documents(inputs));
  w.write('ref.jsonl', documents(references));
  const expected = containedAgainst(inputs, references, 0.8);
  expect(expected.length).toBeGreaterThan(50);
  expect(rowsOf(listed(['contained', 'in.jsonl', '--against', 'ref.jsonl'], w))).toEqual(expected);
});

test('every GSM8K test question planted in the docs is found, and nothing else', () => {
  const w = workspace();
  const questions = recordsOf('gsm8k/test');
  const names = readdirSync(data('corpora', 'docs')).map((file) => file.split('.')[0]);
  const pages = names.flatMap((name) => recordsOf(`docs/${name}`));
  // Every other one loses its first word, as a careless copy might.
  const planted = questions.map(({ id, question }, i) => {
    const page = pages[i * Math.floor(pages.length / questions.length)];
    page.text = plantIn(page.text, i % 2 ? question.replace(/^\S+/, '') : question);
    return [page.id, id];
  });
  w.write('pages.jsonl', jsonl(pages));
  const against = ['--against', corpus('gsm8k/test'), '--against-text-field', 'question'];
  const lines = listed(['contained', 'pages.jsonl', ...against], w);
  expect(planted).toHaveLength(1319);
  expect(lines.map(({ id, kept }) => [id, kept.id])).toEqual(planted);
});

/** Prints the path of a model's tokenizer.json, and writes each text as the ids of its tokens. */
const TOKENIZE = `
import json, sys
from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer
path = hf_hub_download(sys.argv[1], "tokenizer.json")
tokenizer = Tokenizer.from_file(path).compile()
with open(sys.argv[2], encoding="utf-8") as texts, open(sys.argv[3], "w") as out:
    for line in texts:
        ids = tokenizer.encode(json.loads(line)["text"], add_special_tokens=False).ids
        print(json.dumps({"text": " ".join(map(str, ids))}), file=out)
print(path)`;

test.each(['openai-community/gpt2', 'google-t5/t5-small', 'google-bert/bert-base-uncased'])(
  'the tokens of %s are those that the Rust library gives',
  (model) => {
    const w = workspace();
    // In these characters every model knows every word.
    const texts = textsOf('small/spdx-licenses')
      .map((text) =>
        text
          .replace(/[^a-zA-Z0-9 .,;:()'-]+/g, ' ')
          .replace(/ +/g, ' ')
          .trim(),
      )
      .filter((text) => text.length < 2500 && !/\S{100}/.test(text));
    w.write('in.jsonl', documents(texts));
    const tokenizer = python([
      '-c',
      TOKENIZE,
      model,
      w.path('in.jsonl'),
      w.path('ids.jsonl'),
    ]).trim();
    const ids = parseLines(w.read('ids.jsonl')).map(({ text }) => text);
    const args = [
      'in.jsonl',
      '--tokenizer',
      tokenizer,
      '--normalize',
      'none',
      '--threshold',
      '0.5',
    ];
    const expected = containedAmong(ids, 0.5);
    expect(expected.length).toBeGreaterThan(50);
    expect(rowsOf(listed(['contained', ...args], w))).toEqual(expected);
  },
);

test('the guide gives the precision and recall that the labelled citations show', () => {
  const files = ['stroke', 'respiratory'].map((name) => corpus(`labelled/citations-${name}`));
  const options = { cwd: ROOT, encoding: 'utf8' };
  const table = execFileSync(
    process.execPath,
    ['--import', 'tsx', 'bench/labelled.ts', ...files],
    options,
  );
  expect(table.split('\n').length).toBeGreaterThan(8);
  expect(readFileSync(join(ROOT, 'docs/guide/methods.md'), 'utf8')).toContain(table);
});
