import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DedupError, explainSystemError } from '../src/errors.js';
import { scratch } from './support/scratch.js';

test('a message starts with the file and row', () => {
  const error = new DedupError('input', 'not valid JSON. Fix it.', { file: 'a.jsonl', row: 7 });
  expect(error.message).toBe('a.jsonl:7: not valid JSON. Fix it.');
});

test('a failed system call is worded with its way out', () => {
  const missing = scratch().path('missing');
  const read = () => {
    try {
      readFileSync(missing);
    } catch (error) {
      throw explainSystemError(error, 'input', 'data/x');
    }
  };
  expect(read).toThrow('data/x: no such file or folder. Check the path.');
});
