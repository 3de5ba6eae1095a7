// What the real-data tests need from outside the checkout. Anything missing fails the test.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/** A path inside the folder that DEDUP_TEST_DATA names (it holds corpora/, parquet/ and tools/). */
export function data(...names) {
  const root = process.env.DEDUP_TEST_DATA;
  if (!root) throw new Error('Set DEDUP_TEST_DATA to the folder that holds corpora/ and parquet/.');
  const path = resolve(root, ...names);
  if (!existsSync(path)) throw new Error(`${path} is missing.`);
  return path;
}

/** Runs the Python that DEDUP_TEST_PYTHON names (see test/real/requirements.txt); gives stdout. */
export function python(args, options = {}) {
  const program = process.env.DEDUP_TEST_PYTHON ?? 'python3';
  return execFileSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 30, ...options });
}
