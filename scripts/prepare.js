// Builds on install. `npm install -g git+URL`, which is how pre-commit installs a hook, runs this
// in a clone without the development dependencies, so they are fetched first if they are missing.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

if (!existsSync(join(root, 'node_modules', 'assemblyscript'))) {
  const here = ['--global=false', '--location=project', '--prefix', root];
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  execFileSync(process.execPath, [process.env.npm_execpath, 'ci', ...here, ...flags], {
    stdio: ['ignore', 2, 2], // `npm pack` prints the name of its file on stdout
  });
}
await import('./build.js');
// The type declarations take several times as long as the build, so only this makes them.
execFileSync(process.execPath, ['--import', 'tsx', 'scripts/declarations.ts'], {
  cwd: root,
  stdio: ['ignore', 2, 2],
});
