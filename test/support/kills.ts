// Kills `dedup fuzzy --work` at chosen moments, and checks what running it again gives.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { filesIn, ROOT, snapshot, workspace } from './dedup.js';
import { call, writeCorpus } from './staged.js';

/** Options for `start` that kill the run before a thread's `nth` operation in w/ or out/. */
export function killing(nth) {
  return {
    env: { KILL_AT: String(nth), KILL_PATH: '(^|/)(w|out)(/|$)' },
    node: ['--require', join(ROOT, 'test', 'support', 'nth-operation.cjs')],
  };
}

/** Kills before every `step`th operation on the work and output folders; gives how often it did. */
export async function killAndResume(step) {
  const { path, write, start } = workspace();
  writeCorpus(write);
  const options = { inputs: [path('data')] };
  await call('fuzzy', { ...options, output: path('expected') });
  const expected = snapshot(path('expected'));
  // Written records wait in a staging folder, which a complete run has emptied.
  const finished = () =>
    filesIn(path('w'))
      .filter((name) => /^state\/(?!write).*\.table$/.test(name))
      .map((name) => `${name} ${statSync(path('w', name)).mtimeMs}`);

  for (let kills = 0; ; kills++) {
    const nth = 1 + kills * step;
    const { stdout } = await start('fuzzy data --work w -o out', killing(nth)).done;
    if (stdout !== '') return kills;
    if (filesIn(path('out')).includes('summary.json')) {
      expect(snapshot(path('out'))).toMatchObject(expected);
    }
    const before = finished();
    await call('fuzzy', { ...options, work: path('w'), output: path('out') });
    expect(snapshot(path('out')), `killed at ${nth}`).toEqual(expected);
    expect(finished()).toEqual(expect.arrayContaining(before));
    for (const name of ['w', 'out']) rmSync(path(name), { recursive: true });
  }
}
