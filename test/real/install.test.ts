// Installs the command as the README says to, from a fresh copy of the files that git would commit:
// as a user who is not root, with no compiler on the PATH, on each Node in DEDUP_TEST_NODES.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../support/dedup.js';

const NOBODY = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
const PROGRAMS = ['npm', 'npx', 'sh', 'env', 'git', 'sed', 'uname', 'basename', 'dirname'];
const output = (program, ...args) =>
  execFileSync(program, args, { cwd: ROOT, encoding: 'utf8' }).trim();

let home: string;
let packed: string;
const at = (...names) => join(home, ...names);

/** Runs a line of shell with that Node; gives what it printed. */
function shell(version, cwd, line, code = 0) {
  const inherited = Object.entries(process.env).filter(([name]) => /_CA_|CERT|_PROXY$/i.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    HOME: home,
    PATH: [at(version), at(version, 'global/bin'), at('programs')].join(':'),
    npm_config_prefix: at(version, 'global'),
    npm_config_registry: output('npm', 'config', 'get', 'registry'),
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
  };
  const result = spawnSync('/bin/sh', ['-c', line], {
    cwd: at(cwd),
    env,
    encoding: 'utf8',
    ...NOBODY,
  });
  expect(result.status, `${line}\n${result.stdout}${result.stderr}`).toBe(code);
  return result.stdout + result.stderr;
}

beforeAll(() => {
  const nodes = process.env.DEDUP_TEST_NODES;
  if (!nodes) throw new Error('Set DEDUP_TEST_NODES to the folder that .ci/install filled.');
  home = mkdtempSync(join(tmpdir(), 'dedup-install-'));
  mkdirSync(at('programs'));
  for (const name of PROGRAMS) {
    symlinkSync(realpathSync(output('which', name)), at('programs', name));
  }
  for (const version of ['20', '22', '24']) {
    cpSync(join(nodes, version, 'node_modules/node/bin/node'), at(version, 'node'));
    chmodSync(at(version, 'node'), 0o755);
  }
  for (const name of output('git', 'ls-files', '-co', '--exclude-standard').split('\n')) {
    if (!existsSync(join(ROOT, name))) continue;
    mkdirSync(dirname(at('clone', name)), { recursive: true });
    cpSync(join(ROOT, name), at('clone', name));
  }
  if (NOBODY.uid) output('chown', '-R', '-h', '65534:65534', home);
  const author = '-c user.name=test -c user.email=test@example.com';
  shell('20', 'clone', `git init -q && git add -A && git ${author} commit -qm all`);
});

afterAll(() => rmSync(home, { recursive: true, force: true }));

/** Threads, the kernel, and the packages for Parquet, zstd and the report all have to load. */
function expectItWorks(version, dedup, cwd = '.') {
  expect(shell(version, cwd, 'node --version')).toMatch(`v${version}.`);
  const fixtures = at('clone/fixtures');
  const run = (line) => shell(version, cwd, `${dedup} ${line} -o out --force`);
  const printed = run(`fuzzy ${fixtures}/sample --workers 2 --report`);
  expect(printed).toMatch(/^dedup fuzzy: 20 documents.*\n +kept +15 /);
  expect(printed).not.toMatch(/warning/i);
  expect(run(`exact ${fixtures}/parquet/*.parquet`)).toMatch(/^dedup exact: /);
}

test("the README's first command works in a fresh clone", () => {
  const [, first] = /^```sh\n(.*)/m.exec(readFileSync(at('clone/README.md'), 'utf8'));
  expect(shell('20', 'clone', first)).toMatch(/kept +15 /);
  packed = at('clone', shell('20', 'clone', 'npm pack --silent').trim());
});

describe.each(['20', '22', '24'])('on Node %s', (version) => {
  test('the packed file installs for all folders', () => {
    shell(version, '.', `npm install --global ${packed}`);
    expectItWorks(version, 'dedup');
  });

  test('a git URL installs in a project', () => {
    const project = `${version}/project`;
    shell(version, '.', `node -e "fs.mkdirSync('${project}')"`);
    shell(version, project, `npm init --yes && npm install git+file://${at('clone')}`);
    expectItWorks(version, 'node_modules/.bin/dedup', project);
    const program = "import('corpus-dedup').then((all) => console.log(all.lshShape({}).bands))";
    expect(shell(version, project, `node -e "${program}"`)).toBe('32\n');
  });
});

test.each([
  ['dedup', '.'],
  ['node_modules/.bin/dedup', '24/project'],
  ['node bin/dedup.js', 'clone'],
])('for %s, the command that the error gives installs an optional package', (dedup, cwd) => {
  const record = JSON.stringify({ image: 'report.png' });
  const line = `echo '${record}' | ${dedup} media - --media-field image --media-root ${at('clone/docs')}`;
  const [, install, folder] = /Run `(.*)`(?: in (.*))?\.$/m.exec(shell('24', cwd, line, 2));
  shell('24', '.', `cd ${folder ?? '.'} && ${install}`);
  expect(shell('24', cwd, line)).toMatch(/kept +1 /);
});
