// check, split, tune and stats on public corpora, against brute-force pairs and plain Python.
import { expect, test } from 'vitest';
import { jsonl, workspace } from '../support/dedup.js';
import { HOSTILE } from '../support/hostile.js';
import { data, python } from '../support/real.js';

const corpus = (name) => data('corpora', `${name}.jsonl.zst`);
const json = (w, args, options) => JSON.parse(w.run([...args, '--json'], options).stdout);

const OPEN = `
import collections, json, sys, pyarrow
def records(path):
    return [json.loads(line) for line in pyarrow.input_stream(path).read().splitlines()]
`;
const inPython = (code, ...args) => JSON.parse(python(['-c', OPEN + code, ...args]));
const pairsOf = (name) =>
  inPython('print(json.dumps(records(sys.argv[1])))', corpus(`truth/${name.split('/')[1]}`));

test.each(['docs/powershell-docs', 'small/tang-poems'])(
  'no true pair of %s crosses a split',
  (name) => {
    const w = workspace();
    const { splits, documents } = json(w, ['split', corpus(name), '-o', 'out']);
    const sides = inPython(
      'print(json.dumps({r["id"]: path for path in sys.argv[1:] for r in records(path)}))',
      ...Object.keys(splits).map((side) => w.path('out', side, `${name.split('/')[1]}.jsonl.zst`)),
    );
    const pairs = pairsOf(name);
    expect(Object.keys(sides)).toHaveLength(documents);
    expect(pairs.length).toBeGreaterThan(100);
    expect(pairs.filter(({ a, b }) => !sides[a] || sides[a] !== sides[b])).toEqual([]);
    expect(Math.abs(splits.test - documents * 0.05)).toBeLessThan(1);
  },
);

test('tune and check count the licences that brute force removes', () => {
  const w = workspace();
  const licences = corpus('small/spdx-licenses');
  const { thresholds } = json(w, ['tune', licences]).corpus;
  expect(thresholds.find(({ threshold }) => threshold === 0.8).removed).toBe(158);
  for (const { threshold, removed } of thresholds.filter((_, i) => i % 3 === 0)) {
    const { checks } = json(w, ['check', licences, '--threshold', `${threshold}`], { code: 1 });
    // Each search may miss a pair in a hundred, and the two have different shapes.
    expect(Math.abs(checks[0].found - removed)).toBeLessThanOrEqual(2);
  }
});

test('stats agrees with a count in Python', () => {
  const pages = corpus('docs/cpp-docs');
  const truth = inPython(
    `
texts = [r["text"] for r in records(sys.argv[1])]
space = "".join(map(chr, [*range(33), 0xA0, 0x3000]))
lines = collections.Counter(filter(None, (l.strip(space) for t in texts for l in t.split("\\n"))))
lengths = sorted(map(len, texts))
print(json.dumps({"top": lines.most_common(50), "distinct": len(lines), "total": sum(lines.values()),
  "lengths": {"total": sum(lengths), "median": lengths[(len(texts) - 1) // 2], "max": lengths[-1]}}))`,
    pages,
  );
  const { lines, lengths } = json(workspace(), ['stats', pages, '--top', '50']);
  expect(lines.top.map(({ text, count }) => [text, count])).toEqual(truth.top);
  expect(lines.total).toBe(truth.total);
  expect(Math.abs(lines.distinct / truth.distinct - 1)).toBeLessThan(0.01);
  expect(lengths).toMatchObject(truth.lengths);
});

test('an XML parser reads the JUnit report of hostile ids', () => {
  const w = workspace();
  w.write('in.jsonl', jsonl([...HOSTILE, ...HOSTILE].map((id) => ({ id, text: `a${id}` }))));
  w.write('out.xml', w.run('check in.jsonl --format junit', { code: 1 }).stdout);
  const failures = inPython(
    `import xml.etree.ElementTree as xml
print(json.dumps([f.text for f in xml.parse(sys.argv[1]).iter("failure")]))`,
    w.path('out.xml'),
  );
  expect(failures).toEqual([expect.stringContaining(JSON.stringify(HOSTILE[3]))]);
});
