// Seeded tests against theory. Each bound is over four standard deviations wide.
import { describe, expect, test } from 'vitest';
import { Kernel } from '../../src/kernel/kernel.js';
import { TextSlot } from '../../src/kernel/normalizer.js';
import { Shingler } from '../../src/kernel/shingler.js';
import { Sketcher } from '../../src/kernel/sketcher.js';
import { lshRecall, lshShape } from '../../src/sketches/lsh.js';
import { words } from '../support/dedup.js';

const kernel = new Kernel();
const slot = new TextSlot(kernel);
const shingler = new Shingler(kernel, 'word', 5);
const sketcher = new Sketcher(kernel, 256, 42);

function signature(text) {
  slot.set([text]);
  const count = shingler.list(slot.address, slot.length);
  sketcher.sketch(shingler.address, count);
  return kernel.heap.words.slice(sketcher.address / 4, sketcher.address / 4 + 256);
}

/** Which values agree, for pairs of `size` shingles each, of which they share `size - shift`. */
function agreements(size, shift, pairs) {
  return Array.from({ length: pairs }, (_, pair) => {
    const [a, b] = [0, shift].map((start) => signature(words(start, size + 4, `p${pair}w`)));
    return a.map((value, i) => value === b[i]);
  });
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

describe.each([
  { size: 5, shift: 1, pairs: 4000 },
  { size: 9, shift: 1, pairs: 4000 },
  { size: 45, shift: 5, pairs: 4000 },
  { size: 150, shift: 30, pairs: 2000 },
  { size: 1500, shift: 300, pairs: 500 },
])('with $size shingles, $shift of them not shared', ({ size, shift, pairs }) => {
  const jaccard = (size - shift) / (size + shift);
  const trials = agreements(size, shift, pairs);
  const variance = (jaccard * (1 - jaccard)) / 256;

  test('the estimate is unbiased, and varies no more than classic MinHash', () => {
    const errors = trials.map((agree) => sum(agree) / 256 - jaccard);
    expect(Math.abs(sum(errors) / pairs)).toBeLessThan(4.5 * Math.sqrt(variance / pairs));
    const spread = sum(errors.map((error) => error ** 2)) / pairs;
    expect(spread).toBeLessThan(variance * (1 + 4.5 * Math.sqrt(2 / pairs)));
  });

  test.each([
    [32, 8],
    [16, 16],
    [9, 13],
  ])('%i bands of %i rows find the share that theory predicts', (bands, rows) => {
    const predicted = 1 - (1 - jaccard ** rows) ** bands;
    expect(lshRecall(jaccard, { bands, rows })).toBeCloseTo(predicted, 12);
    const shareBucket = (agree) =>
      Array.from({ length: bands }).some(
        (_, b) => sum(agree.subarray(b * rows, (b + 1) * rows)) === rows,
      );
    const measured = trials.filter(shareBucket).length / pairs;
    const deviation = Math.sqrt((predicted * (1 - predicted)) / pairs);
    expect(Math.abs(measured - predicted)).toBeLessThan(4.5 * deviation + 1 / pairs);
  });
});

test('every threshold gets a shape with the recall asked for', () => {
  for (const recall of [0.5, 0.9, 0.99, 0.9999]) {
    for (let percent = 5; percent <= 100; percent++) {
      const { bands, rows } = lshShape(percent / 100, recall);
      expect(1 - (1 - (percent / 100) ** rows) ** bands).toBeGreaterThanOrEqual(recall);
    }
  }
});
