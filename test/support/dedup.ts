// Drives the built command in a scratch folder, and reads what it wrote.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, inject } from 'vitest';
import { scratch } from './scratch.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin', 'dedup.js');
/** A hang fails its test: the runner's own limit cannot stop a synchronous call. */
const PATIENCE_MS = inject('patienceMs');

// Loading extra certificates would add tens of milliseconds to every start.
const { NODE_EXTRA_CA_CERTS: _, ...ENV } = process.env;

/** `count` distinct words from number `start`: two such texts have a known overlap. */
export function words(start, count, stem = 'w') {
  return Array.from({ length: count }, (_, i) => stem + (start + i)).join(' ');
}

export function jsonl(records) {
  return records.map((record) => `${JSON.stringify(record)}\n`).join('');
}

/** JSONL with the ids 0, 1, 2… */
export function documents(texts) {
  return jsonl(texts.map((text, id) => ({ id, text })));
}

export function parseLines(text) {
  const lines = String(text).split('\n');
  return lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line.trim()));
}

/** The files below a folder, sorted, with `/` between folders. */
export function filesIn(dir) {
  if (!existsSync(dir)) return [];
  const names = readdirSync(dir, { recursive: true });
  const files = names.filter((name) => statSync(join(dir, name)).isFile());
  return files.map((name) => name.replaceAll('\\', '/')).sort();
}

/** Every file of an output, to compare with another; summary.json without its `run`. */
export function snapshot(dir) {
  const entries = filesIn(dir).map((name) => {
    const bytes = readFileSync(join(dir, name));
    if (name !== 'summary.json') return [name, bytes.toString('latin1')];
    return [name, { ...JSON.parse(bytes.toString()), run: undefined }];
  });
  return Object.fromEntries(entries);
}

/** A string is split at spaces; pass a list for arguments that hold one. */
const argv = (args) => (Array.isArray(args) ? args : args.split(' ').filter(Boolean));

export function workspace() {
  const folder = scratch();
  const { dir, path, write } = folder;
  const read = (name) => readFileSync(path(name), 'utf8');

  /** Runs `dedup ARGS`, and expects the exit `code`. `node` are flags for Node itself. */
  const run = (args, { code = 0, env = {}, node = [], ...options } = {}) => {
    const result = spawnSync(process.execPath, [...node, BIN, ...argv(args)], {
      cwd: dir,
      encoding: 'utf8',
      maxBuffer: 1 << 30,
      timeout: PATIENCE_MS,
      killSignal: 'SIGKILL',
      env: { ...ENV, ...env },
      ...options,
    });
    expect(result.status, `dedup ${args}\n${result.stderr}${result.error ?? ''}`).toBe(code);
    return result;
  };

  /** Expects exit code 2 and no stack trace; gives stderr. */
  const fail = (args, options = {}) => {
    const { stderr } = run(args, { code: 2, ...options });
    expect(stderr).not.toMatch(/\n\s+at |unexpected error/);
    return stderr;
  };

  /** Starts `dedup ARGS`; `done` gives its exit code, signal and output. */
  const start = (args, { env = {}, node = [], ...options } = {}) => {
    const child = spawn(process.execPath, [...node, BIN, ...argv(args)], {
      cwd: dir,
      env: { ...ENV, ...env },
      ...options,
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name]?.on('data', (data) => {
        output[name] += data;
      });
    }
    const done = new Promise((resolve) => {
      child.on('close', (code, signal) => resolve({ code, signal, ...output }));
    });
    return { child, done };
  };

  const idsIn = (name) =>
    filesIn(path(name)).flatMap((file) => parseLines(read(`${name}/${file}`)).map(({ id }) => id));
  const kept = (out = 'out') => idsIn(`${out}/kept`);

  return {
    ...folder,
    read,
    run,
    fail,
    start,
    idsIn,
    kept,
    duplicates: (out = 'out') => parseLines(read(`${out}/duplicates.jsonl`)),
    summary: (out = 'out') => JSON.parse(read(`${out}/summary.json`)),
    /** Runs a command on `data` as in.jsonl; gives the ids kept. */
    keeps(command, data) {
      write('in.jsonl', data);
      run([...argv(command), 'in.jsonl', '-o', 'out', '--force']);
      return kept();
    },
  };
}
