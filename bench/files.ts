// Reading files of any size piece by piece, and digests of files and of a run's output.
import { createHash } from 'node:crypto';
import { closeSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Each piece is valid only until the next is asked for. */
export function* pieces(path: string): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(1 << 22);
  const file = openSync(path, 'r');
  try {
    for (let size = readSync(file, buffer); size > 0; size = readSync(file, buffer)) {
      yield buffer.subarray(0, size);
    }
  } finally {
    closeSync(file);
  }
}

export function digestFile(path: string): string {
  const hash = createHash('sha256');
  for (const piece of pieces(path)) hash.update(piece);
  return hash.digest('hex');
}

/** Covers every name and byte under `out`, apart from `run` in summary.json. */
export function digestOutput(out: string): string {
  const hash = createHash('sha256');
  for (const name of readdirSync(out, { recursive: true, encoding: 'utf8' }).sort()) {
    const path = join(out, name);
    hash.update(`${name}\0`);
    if (name === 'summary.json') {
      hash.update(JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), run: undefined }));
    } else if (statSync(path).isFile()) {
      hash.update(digestFile(path));
    }
  }
  return hash.digest('hex');
}
