import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT, snapshot, workspace } from '../support/dedup.js';
import { killAndResume, killing } from '../support/kills.js';
import { data, python } from '../support/real.js';

const corpus = (name) => data('corpora', `${name}.jsonl.zst`);
const INPUTS = ['small/tldr-en', 'small/spdx-licenses', 'small/tang-poems'].map(corpus);

function opened(tables) {
  const found = JSON.parse(python([join(ROOT, 'test', 'real', 'staged-tables.py'), ...tables]));
  for (const [name, { agree }] of Object.entries(found)) expect(agree, name).toBe(true);
  return found;
}

/** The sets of ids that `pairs` connect, each sorted. */
function componentsOf(pairs) {
  const sets = new Map();
  for (const [a, b] of pairs) {
    const joined = new Set([...(sets.get(a) ?? [a]), ...(sets.get(b) ?? [b])]);
    for (const id of joined) sets.set(id, joined);
  }
  return [...new Set(sets.values())].map((ids) => [...ids].sort()).sort();
}

/** The same, from rows of (id, group). */
function groupsOf(rows) {
  const first = new Map(rows.map(([id, group]) => [group, id]));
  return componentsOf(rows.map(([id, group]) => [id, first.get(group)]));
}

describe('the staged commands on real corpora', () => {
  it('give the output of fuzzy from shards that run at once, and tables that others open', async () => {
    const { run, start, path, summary, duplicates } = workspace();
    const atOnce = async (...command) => {
      const shards = ['0/3', '1/3', '2/3', '0/3'].map(
        (shard) => start([...command, '--work', 'w', '--shard', shard]).done,
      );
      for (const { code, stderr } of await Promise.all(shards)) expect(code, stderr).toBe(0);
    };
    await atOnce('minhash', ...INPUTS.slice(0, 2));
    await atOnce('minhash', INPUTS[2]);
    await atOnce('buckets');
    await atOnce('edges');
    run('components --work w');
    await atOnce('remove', '-o', 'out');
    run(['fuzzy', ...INPUTS, '-o', 'fuzzy']);
    expect(snapshot(path('out'))).toEqual(snapshot(path('fuzzy')));

    const names = ['_minhashes', '_buckets', '_edges', 'connected_components'];
    const tables = opened(names.map((name) => path('w', `${name}.parquet`)));
    expect(names.map((name) => tables[name].columns)).toEqual([
      { id: 'VARCHAR', _minhash_signature: 'UINTEGER[]' },
      { id: 'VARCHAR', _bucket_id: 'VARCHAR' },
      { id_x: 'VARCHAR', id_y: 'VARCHAR', jaccard: 'FLOAT' },
      { id: 'VARCHAR', group: 'BIGINT' },
    ]);
    expect(tables._minhashes.count).toBe(summary().documents - summary().blank);
    const edges = tables._edges.rows;
    expect(new Set(edges.map(([x, y]) => `${x} ${y}`)).size).toBe(edges.length);
    expect(Math.min(...edges.map(([, , jaccard]) => jaccard))).toBeGreaterThanOrEqual(0.8);
    const clusters = componentsOf(duplicates().map(({ id, kept }) => [id, kept.id]));
    expect(clusters.length).toBeGreaterThan(50);
    expect(componentsOf(edges)).toEqual(clusters);
    expect(groupsOf(tables.connected_components.rows)).toEqual(clusters);
  });

  it("run NeMo Curator's sequence with its check, into tables that others open", () => {
    const { run, path, summary } = workspace();
    const ids = '--input-json-id-field key';
    const folder = data('corpora', 'small');
    run(['add_id', '--input-data-dir', folder, '--output-data-dir', 'D', '--id-field-name', 'key']);
    for (const line of [
      'gpu_exact_dups --input-data-dirs D --output-dir R',
      'gpu_compute_minhashes --input-data-dirs D --output-minhash-dir M',
      'minhash_buckets --input-data-dirs M --output-bucket-dir R --buckets-per-shuffle 1',
      'jaccard_map_buckets --input-bucket-dir R/_buckets.parquet --output-dir R',
      'jaccard_shuffle --input-data-dirs D --input-bucket-mapping-dir R/anchor_docs_with_bk.parquet --output-dir R',
      'jaccard_compute --shuffled-docs-path R/shuffled_docs.parquet --output-dir R --ngram-size 24',
      'gpu_connected_component --jaccard-pairs-path R/jaccard_similarity_results.parquet --output-dir R',
    ]) {
      run(`${line} ${ids}`);
    }
    run('remove D --groups R/connected_components.parquet --id-field key -o out');

    const names =
      '_exact_duplicates _buckets anchor_docs_with_bk shuffled_docs jaccard_similarity_results connected_components';
    const tables = opened(names.split(' ').map((name) => path('R', `${name}.parquet`)));
    const texts = new Map(tables.shuffled_docs.rows);
    const grams = (id) => {
      const text = [...texts.get(id)];
      return new Set(text.slice(23).map((_, i) => text.slice(i, i + 24).join('')));
    };
    const pairs = tables.jaccard_similarity_results.rows;
    for (const [x, y, jaccard] of pairs.filter((_, i) => i % 10 === 0)) {
      const [a, b] = [grams(x), grams(y)];
      const shared = [...a].filter((gram) => b.has(gram)).length;
      if (a.size > 0) expect(jaccard).toBeCloseTo(shared / (a.size + b.size - shared), 6);
    }
    const groups = groupsOf(tables.connected_components.rows).filter((one) => one.length > 1);
    expect(groups).toEqual(componentsOf(pairs.filter(([, , value]) => value > Math.fround(0.8))));
    expect(groups.length).toBeGreaterThan(50);
    expect(summary().removed).toBe(groups.flat().length - groups.length);
  });
});

describe('a killed run', () => {
  it('goes on from any moment to the same output', async () => {
    expect(await killAndResume(4)).toBeGreaterThan(40);
  });

  it('with threads gets there though it is killed again and again', async () => {
    const { run, start, path } = workspace();
    run(['fuzzy', ...INPUTS, '-o', 'expected']);
    const command = ['fuzzy', ...INPUTS, '--work', 'w', '-o', 'out', '--workers', '2'];
    let kills = 0;
    while ((await start(command, killing(Math.floor(8 * 1.4 ** kills))).done).code !== 0) {
      expect(++kills).toBeLessThan(30);
    }
    expect(kills).toBeGreaterThan(3);
    expect(snapshot(path('out'))).toEqual(snapshot(path('expected')));
  });
});
