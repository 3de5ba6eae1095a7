/**
 * Mutates a sample Parquet file. Reading and splitting it must each work or be refused by name,
 * and whatever is written must hold the rows that the reader gives for the input.
 */
import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DedupError } from '../src/errors.js';
import { fixture, range, readRows, SAMPLES, split, withParquet } from '../test/support/parquet.js';

type Random = (below: number) => number;
type Row = Record<string, unknown>;

const EDGE_BYTES = [0, 1, 2, 0x15, 0x19, 0x1c, 0x7f, 0x80, 0xfe, 0xff];

function seededRandom(seed: number): Random {
  let state = seed | 0;
  return (below) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % below;
  };
}

function mutate(bytes: Buffer, random: Random): Buffer {
  const at = random(bytes.length);
  const end = Math.min(bytes.length, at + 1 + random(8));
  const kind = random(20);
  if (kind < 7) bytes[at] ^= 1 << random(8);
  else if (kind < 10) bytes[at] += random(2) ? 2 : -2;
  else if (kind < 13) bytes[at] = EDGE_BYTES[random(EDGE_BYTES.length)];
  else if (kind < 15) bytes[at] = random(256);
  else if (kind < 17) bytes.fill(random(2) * 255, at, end);
  else if (kind < 19) bytes.copy(bytes, random(bytes.length), at, end);
  else return Buffer.concat([bytes.subarray(0, at), bytes.subarray(end)]);
  return bytes;
}

async function unlessRefused<T>(work: Promise<T>): Promise<{ result: T } | undefined> {
  try {
    return { result: await work };
  } catch (error) {
    if (error instanceof DedupError && error.file === 'in.parquet') return undefined;
    throw error;
  }
}

/** Skipping rows, and the faster cursors, must give what reading every row gave. */
function checkSparseReads(input: string, rows: Row[], step: number): Promise<void> {
  return withParquet(input, (file) => {
    for (const name of file.fields) {
      const values = file.values(name);
      const vectors = file.values(name);
      const strings = file.strings(name);
      for (let index = step; index < rows.length; index += step) {
        const expected = rows[index][name];
        assert.deepEqual(values.at(index), expected);
        const vector = vectors.vectorAt(index);
        if (vector instanceof Float32Array) assert.deepEqual([...vector], expected);
        if (!strings) continue;
        strings.seek(index);
        const text = strings.start < 0 ? null : strings.bytes.subarray(strings.start, strings.end);
        assert.deepEqual(text, expected === null ? null : Buffer.from(expected as string));
      }
    }
  });
}

export async function fuzzParquet(seed: number, dir: string): Promise<void> {
  const random = seededRandom(seed);
  let bytes: Buffer = readFileSync(fixture(SAMPLES[random(SAMPLES.length)]));
  for (let left = 1 + random(3); left > 0; left--) bytes = mutate(bytes, random);
  const [input, ...outputs] = ['in', 'kept', 'removed'].map((name) => join(dir, `${name}.parquet`));
  writeFileSync(input, bytes);
  for (const output of outputs) rmSync(output, { force: true });

  const read = await unlessRefused<Row[]>(readRows(input));
  const period = 2 + random(30);
  if (read) await checkSparseReads(input, read.result, period);
  const choose = (index: number): number => Number(index % period === 1);
  const append = random(4) === 0 ? { field: 'appended', value: String } : undefined;
  const written = await unlessRefused(split(input, outputs, choose, { append }));
  if (!written) assert.ok(!outputs.some(existsSync), 'a refused file left output behind');
  if (!read) return;
  assert.ok(written, 'a file that was read could not be split');
  for (const [to, output] of outputs.entries()) {
    const expected = range(read.result.length)
      .filter((index) => choose(index) === to)
      .map((index) => ({ ...read.result[index], ...(append && { appended: String(index + 1) }) }));
    assert.deepEqual(await readRows(output), expected);
  }
}
