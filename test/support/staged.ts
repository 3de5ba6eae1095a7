// Corpora with known answers for the staged commands, and a way to run those in the test's process.
import { join } from 'node:path';
import { loadCommand } from '../../src/cli/catalog.js';
import { invoke } from '../../src/commands/define/command.js';
import { filesIn, jsonl, words } from './dedup.js';
import { readRows } from './parquet.js';

export async function call(name, options) {
  return (await invoke(await loadCommand(name), options, {})).result;
}

/** Runs the stages after `minhash`. */
export async function finish(work, output, options = {}) {
  for (const step of ['buckets', 'edges', 'components']) await call(step, { work });
  return call('remove', { work, output, ...options });
}

/** The rows of a folder of Parquet files. */
export async function rowsOf(table) {
  const parts = filesIn(table).filter((name) => name.endsWith('.parquet'));
  return (await Promise.all(parts.map((name) => readRows(join(table, name))))).flat();
}

/** The sorted ids of each value of `column`, sorted. */
export function groupsOf(rows, column, id = 'id') {
  const groups = new Map();
  for (const row of rows) groups.set(row[column], [...(groups.get(row[column]) ?? []), row[id]]);
  return [...groups.values()].map((ids) => ids.map(String).sort()).sort();
}

/**
 * `count` records with the ids `${stem}0`…. Record i has topic `first` + i, and 104 words unless the
 * `stem` is `near`, which has two more: a Jaccard similarity of 100/102. `padding` bytes go beside.
 */
export function topics(stem, first, count, padding = 0) {
  return Array.from({ length: count }, (_, i) => ({
    id: stem + (first + i),
    text: words((first + i) * 1000, stem === 'near' ? 106 : 104),
    padding: 'x'.repeat(padding),
  }));
}

/** 36 records in data/: topics 0 to 19, copies of 0 to 5, and near copies of 4 to 13. */
export function writeCorpus(write, padding = 0) {
  write('data/a.jsonl', jsonl(topics('a', 0, 20, padding)));
  write('data/b.jsonl', jsonl(topics('copy', 0, 6, padding)));
  write('data/c.jsonl', jsonl(topics('near', 4, 10, padding)));
}

/** With this padding the corpus has five parts, three of them pieces of data/a.jsonl. */
export const MANY_PARTS = 140_000;
