// A test set of generated questions, and a corpus with each of them inside one of its records.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cached } from './cache.js';
import { ARTICLES, type Corpus, generated } from './corpora.js';

/** As many as GSM8K's test set has, and about as long. */
const QUESTIONS = { ...ARTICLES, seed: 7, records: 1319, files: 1, copies: 0 };

/** Puts `insert` between two words in the middle of a text. */
export function plantIn(text: string, insert: string): string {
  const at = Math.max(0, text.indexOf(' ', text.length / 2));
  return `${text.slice(0, at)} ${insert} ${text.slice(at)}`;
}

function linesOf(file: string): string[] {
  return readFileSync(file, 'utf8').trimEnd().split('\n');
}

export function withQuestions(corpus: Corpus): { input: Corpus; questions: Corpus } {
  const questions = generated('questions', { ...QUESTIONS, words: [20, 90] });
  const dir = cached('planted', [basename(corpus.dir), basename(questions.dir)], (to) => {
    const texts = linesOf(questions.files[0]).map((line): string => JSON.parse(line).text);
    corpus.files.forEach((file, number) => {
      const lines = linesOf(file);
      const share = texts.filter((_, i) => i % corpus.files.length === number);
      share.forEach((question, i) => {
        const row = Math.floor((i * lines.length) / share.length);
        const record = JSON.parse(lines[row]);
        lines[row] = JSON.stringify({ ...record, text: plantIn(record.text, question) });
      });
      writeFileSync(join(to, basename(file)), `${lines.join('\n')}\n`);
    });
  });
  const files = readdirSync(dir).map((name) => join(dir, name));
  return { input: { ...corpus, dir, files, origin: dir }, questions };
}
