/**
 * The output folder. Files are made in a hidden staging folder inside it and moved into place once
 * all are complete, summary.json last, so a run that fails leaves an earlier output as it was.
 */
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
} from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import type { InputFile } from '../corpus/discover.js';
import { DedupError, explainSystemError } from '../errors.js';
import { removeQuietly, writeAtomically } from '../store/files.js';

const HIDDEN = '.dedup-';
/** Lists the old and the new files while they are being swapped, in case the run dies then. */
const JOURNAL = `${HIDDEN}incomplete.json`;
const SUMMARY = 'summary.json';
/** What any run may have written beside its folders of records. */
const LOOSE_FILES = ['duplicates.jsonl', 'cuts.jsonl', 'report.html'];

function readJson(path: string): unknown {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

/** The files that a summary stands for: each count of a file's entry names a folder. */
function filesOfSummary(summary: unknown): string[] {
  const { formatVersion, files } = (summary ?? {}) as { formatVersion?: number; files?: unknown };
  if (formatVersion === undefined || !Array.isArray(files)) return [];
  const records = files.flatMap(({ file, kept, removed, rejected, splits }) => [
    ...(splits ? Object.keys(splits) : kept === undefined ? [] : ['kept']).map(
      (f) => `${f}/${file}`,
    ),
    ...(removed > 0 ? [`removed/${file}`] : []),
    ...(rejected > 0 ? [`rejected/${file}`] : []),
  ]);
  return [SUMMARY, ...LOOSE_FILES, ...records];
}

export class OutputFolder {
  private readonly dir: string;
  /** The topmost folder that `stage` had to make. */
  private made?: string;
  private staging?: string;

  constructor(private readonly label: string) {
    this.dir = resolve(label);
  }

  /** Refuses a folder that holds anything, unless `force`. Folders in `beside` do not count. */
  claim(force: boolean, beside: readonly string[]): void {
    try {
      const names = existsSync(this.dir) ? readdirSync(this.dir) : [];
      const isOurs = (name: string): boolean =>
        name.startsWith(HIDDEN) || beside.some((path) => resolve(path) === join(this.dir, name));
      if (force || names.every(isOurs)) return;
    } catch (error) {
      throw explainSystemError(error, 'output', this.label);
    }
    throw new DedupError(
      'output',
      "the output folder is not empty. Pass --force to replace an earlier run's output, or choose another.",
      { file: this.label },
    );
  }

  /** Refuses to replace an input, or any file that no run wrote. `names` are the files to come. */
  protect(inputs: readonly InputFile[], names: readonly string[]): void {
    if (!existsSync(this.dir)) return;
    const earlier = this.earlierFiles();
    const present = [...earlier].filter((name) => existsSync(join(this.dir, name)));
    const doomed = new Set(present.map((name) => realpathSync.native(join(this.dir, name))));
    const input = inputs.find(({ path }) => doomed.has(realpathSync.native(path)));
    if (input) {
      const reason =
        'this input is part of the output that --force would replace. Choose another --output.';
      throw new DedupError('output', reason, { file: input.label });
    }
    const foreign = [SUMMARY, ...names].find(
      (name) => !earlier.has(name) && existsSync(join(this.dir, name)),
    );
    if (foreign !== undefined) {
      const reason =
        'is in the way, and no summary.json says that dedup wrote it. Move it, or choose another --output.';
      throw new DedupError('output', reason, { file: join(this.label, foreign) });
    }
  }

  /** Makes the staging folder called `name`, and gives its path. */
  stage(name: string): string {
    try {
      this.made = mkdirSync(this.dir, { recursive: true });
      this.staging = join(this.dir, HIDDEN + name);
      mkdirSync(this.staging, { recursive: true });
      return this.staging;
    } catch (error) {
      throw explainSystemError(error, 'output', this.label);
    }
  }

  /** Replaces the earlier output by the staged files `names` and this summary. */
  commit(names: readonly string[], summary: object): void {
    const { dir } = this;
    const staging = this.staging as string;
    try {
      writeAtomically(join(staging, SUMMARY), `${JSON.stringify(summary, null, 2)}\n`);
      const earlier = this.earlierFiles();
      writeAtomically(join(dir, JOURNAL), JSON.stringify([SUMMARY, ...earlier, ...names]));
      for (const name of earlier) this.remove(name);
      for (const name of [...names, SUMMARY]) {
        mkdirSync(dirname(join(dir, name)), { recursive: true });
        renameSync(join(staging, name), join(dir, name));
      }
    } catch (error) {
      throw explainSystemError(error, 'output');
    }
    // This run's staging folder and journal, and those of runs that were killed.
    for (const name of readdirSync(dir))
      if (name.startsWith(HIDDEN)) removeQuietly(join(dir, name));
    this.staging = this.made = undefined;
  }

  /** Takes back whatever an unfinished run made. */
  abandon(): void {
    if (this.staging) removeQuietly(this.staging);
    if (this.made) pruneEmpty(this.dir, dirname(this.made));
  }

  /** summary.json comes first, so that it goes first. */
  private earlierFiles(): Set<string> {
    const journal = readJson(join(this.dir, JOURNAL));
    const names = [
      ...filesOfSummary(readJson(join(this.dir, SUMMARY))),
      ...(Array.isArray(journal) ? journal.map(String) : []),
    ];
    return new Set(names.filter((name) => join(this.dir, name).startsWith(this.dir + sep)));
  }

  private remove(name: string): void {
    rmSync(join(this.dir, name), { force: true });
    pruneEmpty(dirname(join(this.dir, name)), this.dir);
  }
}

/** Removes `folder` and its parents below `top`, as long as they are empty. */
function pruneEmpty(folder: string, top: string): void {
  try {
    for (let path = folder; path.length > top.length; path = dirname(path)) rmdirSync(path);
  } catch {
    // The first folder that is not empty stays, with all above it.
  }
}
