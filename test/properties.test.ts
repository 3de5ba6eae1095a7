import { rmSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkLine, fuzzJson } from '../fuzz/json.js';
import { filesIn, jsonl, words, workspace } from './support/dedup.js';
import { jaccard, shingleSet } from './support/definition.js';
import { runInline } from './support/inline.js';

const RUNS = { seed: 20_260_101, numRuns: 25 };

/** Windows on a few long texts, so that copies, near copies and chains are all common. */
const text = fc.oneof(
  {
    weight: 6,
    arbitrary: fc
      .tuple(fc.nat(12), fc.integer({ min: 36, max: 40 }), fc.constantFrom('a', 'é', '字'))
      .map((w) => words(...w)),
  },
  fc.constantFrom('', ' ', null, 'ok', 'OK'),
  fc.string({ unit: 'binary' }),
);
const records = fc
  .array(text, { minLength: 1, maxLength: 40 })
  .map((texts) => texts.map((text, id) => ({ id, text })));
const method = fc.constantFrom('exact', 'fuzzy');
const rules = fc.record({
  keep: fc.constantFrom('first', 'last', 'longest', 'shortest'),
  link: fc.constantFrom('components', 'direct'),
});
const run = (w, name, input, output, options) =>
  runInline(name, { inputs: [w.path(input)], output: w.path(output), ...options });
const linesOf = (w, folder) =>
  filesIn(w.path(folder)).flatMap((file) =>
    w
      .read(`${folder}/${file}`)
      .split(/(?<=\n)/)
      .filter(Boolean),
  );

test('kept, removed and rejected together are the input', async () => {
  const w = workspace();
  const broken = fc.array(
    fc.tuple(fc.nat(), fc.constantFrom('{"text":"cut\n', '[1]\n', '{}{}\n', 'x\r\n')),
  );
  const property = fc.asyncProperty(
    method,
    records,
    broken,
    rules,
    async (name, rows, faults, options) => {
      const lines = rows.map((row) => jsonl([row]));
      for (const [at, line] of faults) lines.splice(1 + (at % lines.length), 0, line);
      w.write('in.jsonl', lines.join(''));
      const summary = await run(w, name, 'in.jsonl', 'out', { ...options, onError: 'skip' });
      const parts = ['kept', 'removed', 'rejected'].map((folder) => linesOf(w, `out/${folder}`));
      expect(parts.flat().sort()).toEqual(lines.sort());
      expect(parts.map((part) => part.length)).toEqual([
        summary.kept,
        summary.removed,
        faults.length,
      ]);
      expect(w.duplicates().map(({ id }) => id)).toEqual(w.idsIn('out/removed'));
    },
  );
  await fc.assert(property, RUNS);
});

test('a second run on kept/ removes nothing', async () => {
  const w = workspace();
  const property = fc.asyncProperty(method, records, rules, async (name, rows, options) => {
    w.write('in.jsonl', jsonl(rows));
    const { kept } = await run(w, name, 'in.jsonl', 'out', options);
    expect(await run(w, name, 'out/kept', 'again', options)).toMatchObject({ kept, removed: 0 });
  });
  await fc.assert(property, RUNS);
});

test('the result does not depend on how records fall into files and read blocks', async () => {
  const w = workspace();
  const sizes = fc.array(fc.tuple(fc.boolean(), fc.nat(200_000)), { minLength: 40, maxLength: 40 });
  const property = fc.asyncProperty(
    method,
    records,
    sizes,
    rules,
    async (name, rows, layout, options) => {
      w.write('in.jsonl', jsonl(rows));
      rmSync(w.path('split'), { recursive: true, force: true });
      const files = [''];
      rows.forEach((row, i) => {
        const [cut, padding] = layout[i];
        if (cut && i % 3 === 1) files.push('');
        files[files.length - 1] += jsonl([{ padding: ' '.repeat(padding), ...row }]);
      });
      for (const [i, data] of files.entries()) w.write(`split/${100 + i}.jsonl`, data);
      await run(w, name, 'in.jsonl', 'out', options);
      await run(w, name, 'split', 'again', options);
      const decisions = (out) =>
        w
          .duplicates(out)
          .map(({ id, similarity, cluster, kept, via }) => [
            id,
            similarity,
            cluster,
            kept.id,
            via?.id,
          ]);
      expect(decisions('again')).toEqual(decisions('out'));
      expect(w.kept('again')).toEqual(w.kept());
    },
  );
  await fc.assert(property, RUNS);
});

test('fuzzy keeps what brute force keeps', async () => {
  const w = workspace();
  const threshold = fc.constantFrom(0.5, 0.8, 0.9, 1);
  const property = fc.asyncProperty(
    records,
    rules,
    threshold,
    async (rows, { link }, threshold) => {
      w.write('in.jsonl', jsonl(rows));
      await run(w, 'fuzzy', 'in.jsonl', 'out', { link, threshold, recall: 0.999_99 });
      const sets = rows.map((row) => shingleSet(row.text ?? ''));
      const match = (a, b) => jaccard(sets[a], sets[b]) >= threshold;
      const gone = new Set();
      for (const { id } of rows) {
        if (gone.has(id)) continue;
        for (const reached = [id]; reached.length > 0; ) {
          const from = reached.pop();
          for (let other = id + 1; other < rows.length; other++) {
            if (gone.has(other) || !match(from, other)) continue;
            gone.add(other);
            if (link === 'components') reached.push(other);
          }
        }
      }
      expect(w.kept()).toEqual(rows.map(({ id }) => id).filter((id) => !gone.has(id)));
    },
  );
  await fc.assert(property, RUNS);
});

test('the JSON scanner agrees with JSON.parse on any record', () => {
  const value = fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 });
  const record = fc.dictionary(
    fc.oneof(fc.constantFrom('text', 'id'), fc.string()),
    fc.oneof(value, fc.string({ unit: 'binary' })),
  );
  const escaped = (json) =>
    json.replace(/[^ -~]|x/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const property = fc.property(record, fc.boolean(), (members, ascii) => {
    const json = JSON.stringify(members);
    expect(checkLine(Buffer.from(ascii ? escaped(json) : json))).toBe(true);
  });
  fc.assert(property, { ...RUNS, numRuns: 1000 });
});

test('the JSON scanner agrees with JSON.parse on damaged lines', () => {
  const accepted = Array.from({ length: 20_000 }, (_, seed) => fuzzJson(seed)).filter(Boolean);
  expect(accepted.length).toBeGreaterThan(2000);
  expect(accepted.length).toBeLessThan(18_000);
});
