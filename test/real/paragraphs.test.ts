import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseLines, snapshot, workspace } from '../support/dedup.js';
import { bruteForce } from '../support/paragraphs.js';
import { data, python } from '../support/real.js';

const FILES = readdirSync(data('corpora', 'small')).sort();

function unpack(path) {
  return parseLines(execFileSync('zstd', ['-dc', path], { maxBuffer: 1 << 30 }));
}

function recordsOf(name, file = name) {
  return unpack(data('corpora', 'small', name)).map((record, i) => ({
    ...record,
    file,
    row: i + 1,
  }));
}

const idAndText = ({ id, text }) => ({ id, text });

const TO_PARQUET = `
import sys, pyarrow.json as pj, pyarrow.parquet as pq
table = pj.read_json(sys.argv[1]).replace_schema_metadata({"origin": "test"})
pq.write_table(table, sys.argv[2], row_group_size=300)
`;
const FROM_PARQUET = `
import json, sys, pyarrow.parquet as pq
before, after = (pq.read_table(path) for path in sys.argv[1:])
assert before.schema.equals(after.schema, check_metadata=True)
print(json.dumps(after.to_pylist()))
`;

describe('dedup paragraphs on corpora/small', () => {
  it.each([
    [[], {}],
    [
      ['--unit', 'line', '--min-chars', '10', '--min-count', '3'],
      { unit: 'line', minChars: 10, minCount: 3 },
    ],
  ])('agrees with brute force, however the work is shared, with %j', (flags, settings) => {
    const { run, read, path, duplicates } = workspace();
    const command = ['paragraphs', data('corpora', 'small'), ...flags];
    run([...command, '-o', 'out']);
    const expected = bruteForce(
      FILES.flatMap((name) => recordsOf(name)),
      settings,
    );
    expect(expected.cuts.length).toBeGreaterThan(1000);
    expect(parseLines(read('out/cuts.jsonl'))).toEqual(expected.cuts);
    expect(duplicates().map(({ id }) => id)).toEqual(expected.removed);
    const kept = FILES.flatMap((name) => unpack(path('out/kept', name)));
    expect(kept.map(idAndText)).toEqual(expected.kept);

    run([...command, '-o', 'other', '--workers', '1', '--memory', '256M', '--work', 'w']);
    expect(snapshot(path('other'))).toEqual(snapshot(path('out')));
  });

  it('makes the same cuts with --approximate', () => {
    const { run, read } = workspace();
    run(['paragraphs', data('corpora', 'small'), '--approximate', '-o', 'out', '--list-only']);
    const { cuts } = bruteForce(FILES.flatMap((name) => recordsOf(name)));
    expect(parseLines(read('out/cuts.jsonl'))).toEqual(cuts.map((cut) => ({ ...cut, kept: null })));
  });

  it('edits Parquet, and pyarrow finds all else as it was', () => {
    const { run, path } = workspace();
    const name = 'spdx-licenses.jsonl.zst';
    python(['-c', TO_PARQUET, data('corpora', 'small', name), path('in.parquet')]);
    run('paragraphs in.parquet -o out');
    const rows = python(['-c', FROM_PARQUET, path('in.parquet'), path('out/kept/in.parquet')]);
    const originals = new Map(unpack(data('corpora', 'small', name)).map((row) => [row.id, row]));
    const { kept } = bruteForce(recordsOf(name));
    expect(JSON.parse(rows)).toEqual(kept.map((row) => ({ ...originals.get(row.id), ...row })));
  });
});
