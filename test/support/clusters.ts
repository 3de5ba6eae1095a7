// Runs commands beside a real Ray or Slurm, inside the namespaces of test/real/with-clusters.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { digestOutput } from '../../bench/files.js';
import { BIN, documents, ROOT, words, workspace } from './dedup.js';

/** A folder's name that no shell, and no pattern of Slurm's, may interpret. */
export const AWKWARD = `it's a "dir" $HOME \`id\` %j;é`;

/** Exact copies, near copies, and a shared footer. */
export const SAMPLE = documents(
  Array.from({ length: 60 }, (_, i) => {
    const body = words((i % 20) * 1000, i < 40 ? 200 : 199);
    return `${body}\n\n${words(0, 30, 'footer')}`;
  }),
);

export function eventually(look) {
  return vi.waitFor(look, { timeout: 240_000, interval: 100 });
}

/** Tells whether the scan's tables are still the same files. */
export function scanFiles(work) {
  const dir = join(work, 'state', 'scan');
  const names = readdirSync(dir).filter((name) => name.endsWith('.table'));
  return names.map((name) => `${name} ${statSync(join(dir, name)).mtimeMs}`);
}

/** Starts these systems before the tests of a suite, and ends them afterwards. */
export function clusters(...systems) {
  let holder: ChildProcess;
  let environment: NodeJS.ProcessEnv;
  beforeAll(async () => {
    const hold = 'console.log(JSON.stringify(process.env)); process.stdin.resume();';
    const command = [...systems, '--', process.execPath, '-e', hold];
    holder = spawn(join(ROOT, 'test/real/with-clusters'), command);
    const complaint = text(holder.stderr);
    const { value } = await createInterface(holder.stdout)[Symbol.asyncIterator]().next();
    if (value === undefined) throw new Error(await complaint);
    environment = JSON.parse(value);
  });
  afterAll(async () => {
    holder.stdin.end();
    if (holder.exitCode === null) await once(holder, 'exit');
  });

  const run = async (command, { cwd = '/', env = {} } = {}) => {
    const enter = [`--target=${holder.pid}`, '--net', '--mount', '--uts', '--ipc', `--wd=${cwd}`];
    const pid = `--pid=/proc/${holder.pid}/ns/pid_for_children`;
    const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const child = spawn('nsenter', [...enter, pid, 'env', ...variables, ...command], {
      env: environment,
    });
    const [[code], stdout, stderr] = await Promise.all([
      once(child, 'close'),
      text(child.stdout),
      text(child.stderr),
    ]);
    return { code, stdout, stderr };
  };

  /** The processes in the namespace whose command line matches. */
  const processes = async (pattern) => {
    const { stdout } = await run(['ps', '-eww', '-o', 'pid=,sid=,args=']);
    return [...stdout.matchAll(/^ *(\d+) +(\d+) (.*)$/gm)]
      .map(([, pid, session, args]) => ({ pid, session, args }))
      .filter(({ args }) => pattern.test(args));
  };

  /** Signals a process that matches, once there is one, and gives it. */
  const signal = (name, pattern) =>
    eventually(async () => {
      const [found] = await processes(pattern);
      expect((await run(['kill', `-${name}`, found.pid])).code).toBe(0);
      return found;
    });

  /** A scratch folder, with `dedup` to run in it inside the namespace. */
  const place = () => {
    const w = workspace();
    const dedup = async (args, { code = 0, env = {} } = {}) => {
      const result = await run([process.execPath, BIN, ...args], { cwd: w.dir, env });
      expect(result.code, result.stderr).toBe(code);
      return result;
    };
    /** Expects `out` to hold what `dedup ARGS` writes on this machine's threads. */
    const expectAsLocal = (args, out) => {
      w.run([...args, '-o', 'local', '--force']);
      expect(w.read('local/duplicates.jsonl') || w.read('local/cuts.jsonl')).not.toBe('');
      expect(digestOutput(w.path(out))).toBe(digestOutput(w.path('local')));
    };
    return { ...w, dedup, expectAsLocal };
  };

  return { run, processes, signal, place };
}
