// The command where the optional packages are not installed.
import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { documents, ROOT } from './support/dedup.js';
import { scratch } from './support/scratch.js';
import { vectorRecords } from './support/vectors.js';

test('without @huggingface/transformers, only embedding fails, and it gives the install command', () => {
  const { dir, path, write } = scratch();
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(ROOT, name), path(name), { recursive: true });
  write('texts.jsonl', documents(['a text']));
  write('vectors.jsonl', vectorRecords([[1, 0]]));
  const semantic = (...args) =>
    spawnSync(process.execPath, ['bin/dedup.js', 'semantic', ...args], {
      cwd: dir,
      encoding: 'utf8',
    });

  expect(semantic('vectors.jsonl', '--embedding-field', 'v')).toMatchObject({
    status: 0,
    stderr: '',
  });
  const { status, stderr } = semantic('texts.jsonl');
  expect(status).toBe(2);
  expect(stderr).toContain('Run `npm install --no-save --save-prod @huggingface/transformers` in ');
});
