// Programs that import the built package by its name, and the examples of docs/library.md.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT, workspace } from './dedup.js';

/** Each `js` block, and what its `// →` comments say that it prints. */
export function examples() {
  const page = readFileSync(join(ROOT, 'docs', 'library.md'), 'utf8');
  return [...page.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => ({
    code,
    prints: [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join(''),
  }));
}

/** A workspace with the sample corpora. `program` runs a module there, and gives its stdout. */
export function project({ linked = true } = {}) {
  const w = workspace();
  for (const name of ['sample', 'sample-test']) {
    cpSync(join(ROOT, 'fixtures', name), w.path('fixtures', name), { recursive: true });
  }
  if (linked) {
    mkdirSync(w.path('node_modules'));
    symlinkSync(ROOT, w.path('node_modules', 'corpus-dedup'), 'junction');
  }
  const program = (code) => {
    const env = { ...process.env, FORCE_COLOR: '0' };
    const options = { cwd: w.dir, encoding: 'utf8', timeout: 100_000, env };
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [w.write('main.mjs', code)],
      options,
    );
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    return stdout;
  };
  return { ...w, program };
}
