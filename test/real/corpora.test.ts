import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { filesIn, parseLines, ROOT, snapshot, workspace } from '../support/dedup.js';
import { data, python } from '../support/real.js';

/** From the corpora's README: documents, exact copies, and removable at 0.8. */
const CORPORA = [
  ['docs/win32', 42_873, 0, 522],
  ['docs/cpp-docs', 6434, 0, 1],
  ['docs/powershell-docs', 2705, 5, 1485],
  ['docs/python-peps', 500, 0, 0],
  ['docs/rust-rfcs', 513, 0, 0],
  ['small/spdx-licenses', 819, 39, 158],
  ['small/tldr-en', 7425, 4, 117],
  ['small/tldr-zh-ja', 2607, 12, 84],
  ['small/tang-poems', 12_008, 193, 298],
];

const TO_PARQUET = `
import sys, pyarrow.json as js, pyarrow.parquet as pq
pq.write_table(js.read_json(sys.argv[1]), sys.argv[2])`;

const corpus = (name) => data('corpora', `${name}.jsonl.zst`);

/** Each document's component among the published true pairs, and how many can be removed. */
function trueComponents(name, threshold) {
  const parents = new Map();
  const find = (id) => (parents.has(id) ? find(parents.get(id)) : id);
  const pairs = execFileSync('zstd', ['-dc', corpus(`truth/${name.split('/')[1]}`)], {
    maxBuffer: 1 << 30,
  });
  for (const { a, b, similarity } of parseLines(pairs)) {
    if (similarity >= threshold && find(a) !== find(b)) parents.set(find(b), find(a));
  }
  return { find, removable: parents.size };
}

describe.each(CORPORA)('%s', (name, documents, copies, removable) => {
  test('exact finds the known copies', () => {
    const { stdout } = workspace().run(['exact', corpus(name), '--json']);
    expect(JSON.parse(stdout)).toMatchObject({ documents, removed: copies });
  });

  test.each([0.8, 0.95])(
    'fuzzy at %d removes nothing wrongly, and 99% of what it may',
    (threshold) => {
      const w = workspace();
      w.run(['fuzzy', corpus(name), '-o', 'out', '--list-only', '--threshold', String(threshold)]);
      const truth = trueComponents(name, threshold);
      if (threshold === 0.8) expect(truth.removable).toBe(removable);
      const lines = w.duplicates();
      expect(lines.filter(({ id, kept }) => truth.find(id) !== truth.find(kept.id))).toEqual([]);
      expect(lines.length).toBeGreaterThanOrEqual(0.99 * truth.removable);
    },
  );

  test('as Parquet from pyarrow, it gives the same lines', () => {
    const w = workspace();
    python(['-c', TO_PARQUET, corpus(name), w.path('in.parquet')]);
    w.run(['fuzzy', corpus(name), '-o', 'lines', '--list-only']);
    w.run('fuzzy in.parquet -o out');
    const unnamed = (out) => w.read(`${out}/duplicates.jsonl`).replace(/"file":"[^"]*"/g, '');
    expect(unnamed('out')).toBe(unnamed('lines'));
    const count = 'import sys, pyarrow.parquet as pq; print(len(pq.read_table(sys.argv[1])))';
    expect(Number(python(['-c', count, w.path('out/kept/in.parquet')]))).toBe(w.summary().kept);
  });
});

// The exact answer at 0.5 takes minutes for the two largest corpora.
test.each(CORPORA.slice(2))('truth.py passes fuzzy at 0.5 on %s', (name) => {
  const w = workspace();
  w.run(['fuzzy', corpus(name), '-o', 'out', '--list-only', '--threshold', '0.5']);
  const score = python([
    data('tools/truth.py'),
    'score',
    corpus(name),
    w.path('out'),
    '--threshold',
    '0.5',
  ]);
  expect(JSON.parse(score)).toMatchObject({ wrong: 0, misreported: 0 });
  expect(JSON.parse(score).recall).toBeGreaterThanOrEqual(0.99);
});

test('the output is the same for 1, 2 and 5 workers', () => {
  const w = workspace();
  const [first, ...others] = ['1', '2', '5'].map((workers) => {
    w.run(['fuzzy', data('corpora/docs'), '-o', workers, '--workers', workers]);
    return snapshot(w.path(workers));
  });
  expect(first['summary.json'].removed).toBe(2009);
  for (const other of others) expect(other).toEqual(first);
});

test('every real Parquet file goes through, and its rows add up', () => {
  const inspect = `
import sys, json, pyarrow.parquet as pq
tables = [pq.read_table(path) for path in sys.argv[1:]]
strings = [field.name for field in tables[0].schema if "string" in str(field.type)]
print(json.dumps([strings, [len(table) for table in tables]]))`;
  const names = readdirSync(data('parquet/real')).filter((name) => name.endsWith('.parquet'));
  expect(names.length).toBeGreaterThan(0);
  for (const name of names) {
    const w = workspace();
    const input = data('parquet/real', name);
    const [strings, [rows]] = JSON.parse(python(['-c', inspect, input]));
    const field = strings.find((column) => /^(text|contents)$/.test(column)) ?? strings[0];
    w.run(['fuzzy', input, '-o', 'out', '--text-field', field]);
    const outputs = filesIn(w.path('out')).filter((file) => file.endsWith('.parquet'));
    const [, [kept, removed = 0]] = JSON.parse(
      python(['-c', inspect, ...outputs], { cwd: w.path('out') }),
    );
    expect(w.summary()).toMatchObject({ documents: rows, kept, removed });
    expect(kept + removed).toBe(rows);
  }
});

test('the published cases that break other tools all hold', () => {
  const report = python([data('tools/cases.py')], { cwd: ROOT });
  expect(report).toMatch(/^28 of 28 hold$/m);
});
