/** A whole run of any method: from its inputs to its output and summary. */
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DedupError } from '../errors.js';
import { uniqueName, writeAtomically } from '../store/files.js';
import { LISTING, streamKept, writeListing, writtenFiles } from './deliver.js';
import { type Driver, type Hooks, type Placement, withDriver } from './driver.js';
import type { Sources } from './inputs.js';
import { FOLDERS, type Job, type Recipe } from './job.js';
import { OutputFolder } from './output-folder.js';
import type { Run } from './run.js';
import { type Summary, summarize } from './summary.js';

/** What a command adds to the usual run. */
export interface Extension {
  /** Files that `finish` writes to the job's staging folder, to go beside duplicates.jsonl. */
  files?: readonly string[];
  /** Runs the job's stages in its own way, up to the writing. It may `begin` other jobs. */
  search?(driver: Driver): Promise<void>;
  /** Reads the finished run before its output is put in place; gives the summary to write. */
  finish?(run: Run, summary: Summary, driver: Driver): Summary | Promise<Summary>;
}

export interface Request extends Placement {
  extension?: Extension;
  listOnly?: boolean;
  force?: boolean;
}

/** Takes a job through its stages, writing included if it has somewhere to write. */
async function complete(
  driver: Driver,
  job: Job,
  sources: Sources,
  request: Request,
): Promise<Summary> {
  const { extension } = request;
  driver.begin(job);
  await (extension?.search?.(driver) ?? driver.execute(job.stages));
  if (job.staging && !request.listOnly) await driver.execute(['write']);
  const summary = summarize(driver.run, sources.passedOver, driver.facts);
  return extension?.finish?.(driver.run, summary, driver) ?? summary;
}

async function toStream(driver: Driver, recipe: Recipe, request: Request): Promise<Summary> {
  if (request.listOnly) {
    throw new DedupError(
      'usage',
      '--list-only writes no records for `-o -` to print. Give -o a folder.',
    );
  }
  const sources = await driver.findSources();
  const parquet = sources.files.slice(sources.referenceFiles).find((f) => f.format === 'parquet');
  if (parquet) {
    const reason = '`-o -` prints JSON lines, and this is Parquet. Give -o a folder.';
    throw new DedupError('usage', reason, { file: parquet.label });
  }
  const staging = { dir: join(driver.scratch, 'output'), plain: true };
  mkdirSync(staging.dir);
  const job = { ...(await driver.plan(recipe, sources)), staging };
  const summary = await complete(driver, job, sources, request);
  await streamKept(driver.run, driver.hooks.stdout ?? process.stdout, driver.hooks.signal);
  return summary;
}

/**
 * Checks that the job may write to the folder. A work directory remembers the folders that it has
 * written to, so that the same command can be run again after a kill at any moment.
 */
async function claim(
  folder: OutputFolder,
  job: Job,
  sources: Sources,
  request: Request,
): Promise<void> {
  let note: string | undefined;
  if (request.work !== undefined) {
    const { digestOf } = await import('./work.js');
    note = join(job.dir, 'outputs', digestOf([job.basis, resolve(request.output as string)]));
    folder.claim(request.force || existsSync(note), [request.work, job.scratch]);
  }
  const inputs = request.listOnly ? [] : sources.files.slice(sources.referenceFiles);
  const names = inputs.flatMap(({ name }) => (job.folders ?? FOLDERS).map((to) => `${to}/${name}`));
  folder.protect(sources.files, [LISTING, ...(request.extension?.files ?? []), ...names]);
  if (note !== undefined) writeAtomically(note, '');
}

async function toFolder(
  driver: Driver,
  recipe: Recipe,
  request: Request,
  folder: OutputFolder,
): Promise<Summary> {
  if (request.work === undefined) folder.claim(request.force ?? false, [driver.scratch]);
  const sources = await driver.findSources();
  const job = await driver.plan(recipe, sources);
  await claim(folder, job, sources, request);
  const staging = { dir: folder.stage(job.basis || uniqueName()), plain: false };
  const summary = await complete(driver, { ...job, staging }, sources, request);
  const { run } = driver;
  writeListing(run, join(staging.dir, LISTING));
  const records = request.listOnly ? [] : writtenFiles(run);
  folder.commit([...records, LISTING, ...(request.extension?.files ?? [])], summary);
  return summary;
}

async function countOnly(driver: Driver, recipe: Recipe, request: Request): Promise<Summary> {
  if (request.listOnly) throw new DedupError('usage', '--list-only needs a folder. Add -o DIR.');
  const sources = await driver.findSources();
  const job = await driver.plan(recipe, sources);
  const listing = job.durable || request.extension !== undefined;
  return complete(driver, { ...job, listing }, sources, request);
}

export async function deduplicate(
  recipe: Recipe,
  request: Request,
  hooks: Hooks,
): Promise<Summary> {
  const { output } = request;
  if (output === undefined || output === '-') {
    const finish = output === '-' ? toStream : countOnly;
    return withDriver(request, hooks, (driver) => finish(driver, recipe, request));
  }
  const folder = new OutputFolder(output);
  try {
    return await withDriver(request, hooks, (driver) => toFolder(driver, recipe, request, folder));
  } finally {
    folder.abandon();
  }
}
