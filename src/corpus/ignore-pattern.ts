/** Cuts `--ignore-pattern` out of texts, under a time limit, since a pattern can backtrack for ever. */
import { createContext, Script } from 'node:vm';

/** A sound pattern runs a hundred times faster than this allows. */
const BASE_MS = 3000;
const MS_PER_MEGABYTE = 2000;

/** `^` and `$` match at lines. A leading `(?i)` or `(?s)` sets that flag, as in Python. */
export function compilePattern(pattern: string): RegExp {
  const [prefix = '', extra = ''] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const source = pattern.slice(prefix.length);
  const flags = [...new Set(`gm${extra}`)].join('');
  try {
    return new RegExp(source, `${flags}u`);
  } catch {
    // Unicode mode refuses needless escapes such as \- and \", which other tools allow.
    const relaxed = source.replace(/\\([^\w\s])|\\(\s)/gu, (_, mark, space) => {
      return `\\u{${(mark ?? space).codePointAt(0).toString(16)}}`;
    });
    return new RegExp(relaxed, `${flags}u`);
  }
}

export class IgnorePattern {
  private readonly regex: RegExp;
  private readonly context = createContext({});
  private readonly script = new Script('work()');

  constructor(pattern: string) {
    this.regex = compilePattern(pattern);
  }

  /** Edits each record's parts in place. `fail` is told which record ran out of time. */
  cut(records: string[][], bytes: number, fail: (index: number, reason: string) => Error): void {
    let index = 0;
    this.context.work = (): void => {
      for (; index < records.length; index++) {
        records[index] = records[index].map((part) => part.replace(this.regex, ''));
      }
    };
    const timeout = BASE_MS + Math.ceil((bytes / 1e6) * MS_PER_MEGABYTE);
    try {
      this.script.runInContext(this.context, { timeout });
    } catch {
      throw fail(
        Math.min(index, records.length - 1),
        '--ignore-pattern takes too long on this text. Rewrite it without nested or ' +
          'overlapping repeats such as (a+)+ or .*.*',
      );
    }
  }
}
