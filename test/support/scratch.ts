// A temporary folder that lives as long as one test.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export function scratch() {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'dedup-test-')));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  const path = (...names) => join(dir, ...names);
  const write = (name, data) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), data);
    return path(name);
  };
  return { dir, path, write };
}
