// The folder that keeps generated corpora, exact answers and virtual environments between runs.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const CACHE = resolve(process.env.DEDUP_BENCH_CACHE ?? join(ROOT, '.cache', 'bench'));

/**
 * A folder that `build` fills the first time. `recipe` is everything that decides its content.
 * It appears by a rename, so an interrupted build is never mistaken for a finished one.
 */
export function cached(name: string, recipe: unknown, build: (dir: string) => void): string {
  const key = createHash('sha256').update(JSON.stringify(recipe)).digest('hex').slice(0, 10);
  const dir = join(CACHE, 'data', `${name}-${key}`);
  if (existsSync(dir)) return dir;
  console.error(`preparing ${name}`);
  const partial = `${dir}.partial-${process.pid}`;
  mkdirSync(partial, { recursive: true });
  try {
    build(partial);
    if (!existsSync(dir)) renameSync(partial, dir);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return dir;
}
