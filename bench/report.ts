// The benchmark's results, machine and versions as Markdown.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, release, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './cache.js';
import { PEERS } from './jobs.js';
import { PYTHON, pins } from './python.js';
import type { Job, Result, Results, Target } from './suite.js';

export const NOTES = `Figures are medians over whole processes. MB is 10^6 bytes; input MB is the size as plain JSONL.
Peak MB is the resident memory of the largest process, and never less than the launcher's own 10 or so.
Where a job runs several processes, their sampled sum follows; it counts shared pages once for each.
A removal is wrong when it leaves a true cluster with no survivor. Recall is the share of the removable
records that were removed. The fuzzy peers verify nothing, and split words in their own ways, which
accounts for part of their errors.`;

export function resultsTable(jobs: Job[], results: Results): string {
  const rows = jobs.map((job) => {
    const result = results.get(job.name);
    return result ? cells(job, result, results) : { job: job.name, 'wall s': 'failed' };
  });
  return table(rows, '--:');
}

export function targetsTable(targets: Target[], results: Results): string {
  const rows = targets.map(({ name, goal, judge }) => {
    const verdict = judge(results);
    const holds = verdict ? (verdict.holds ? 'yes' : '**no**') : 'not measured';
    return { target: name, goal, measured: verdict?.measured ?? '', holds };
  });
  return table(rows, '---');
}

/** Names the versions of the peers among `jobs`, whose names begin with the peer's. */
export function setUp(jobs: Job[]): string {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const python = execFileSync(PYTHON, ['--version'], { encoding: 'utf8' }).trim();
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const used = Object.keys(PEERS).filter((name) => jobs.some((job) => job.name.startsWith(name)));
  return [
    `- ${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory}`,
    `- ${type()} ${release()}, ${arch()}`,
    `- dedup ${version}, Node ${process.versions.node}, ${python}`,
    ...used.map((name) => `- ${name}: ${pins(name).join(', ').replaceAll('==', ' ')}`),
  ].join('\n');
}

function cells(job: Job, result: Result, results: Results): Record<string, string> {
  const { score, processes } = result;
  const baseline = results.get(job.baseline ?? '');
  const megabytes = job.input ? job.input.bytes / 1e6 : undefined;
  const summed = processes > 1 ? ` (${whole(result.summedMB)} in ${processes} processes)` : '';
  return {
    job: job.name,
    'input MB': megabytes ? whole(megabytes) : '',
    runs: String(result.runs),
    'wall s': time(result.seconds),
    range: result.runs > 1 ? result.secondsRange.map(time).join('–') : '',
    ratio: baseline ? `${(result.seconds / baseline.seconds).toFixed(2)} × ${job.baseline}` : '',
    'MB/s': megabytes ? whole(megabytes / result.seconds) : '',
    'CPU s': time(result.cpuSeconds),
    'peak MB': whole(result.peakMB) + summed,
    removable: score ? whole(score.removable) : '',
    removed: score ? whole(score.removed) : '',
    wrong: score ? whole(score.wrong) : '',
    recall: score ? score.recall.toFixed(4) : '',
  };
}

/** Leaves out the columns that no row fills. */
function table(rows: Record<string, string>[], alignment: string): string {
  const widest = rows.reduce((a, b) => (Object.keys(b).length > Object.keys(a).length ? b : a), {});
  const columns = Object.keys(widest).filter((column) => rows.some((row) => row[column]));
  const line = (parts: string[]): string => `| ${parts.join(' | ')} |`;
  return [
    line(columns),
    line(columns.map((_, i) => (i === 0 ? '---' : alignment))),
    ...rows.map((row) => line(columns.map((column) => row[column] ?? ''))),
  ].join('\n');
}

function time(seconds: number): string {
  return seconds.toFixed(seconds < 1 ? 3 : seconds < 100 ? 2 : 0);
}

function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}
