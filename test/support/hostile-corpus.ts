// A corpus whose texts and ids try to pass for markup, script and terminal commands.
import { jsonl, words } from './dedup.js';

export const HOSTILE = [
  '</script><script>window.injected = 1</script>',
  '"><img src="missing.png" onerror="window.injected = 1">',
  '<!--<script>',
  '</title></style></textarea><svg onload=window.injected=1>',
  "&lt;b&gt; &amp; $& $' {{7*7}}",
  '\u001b[2J\u009b31m\u0000 \u202egnp.exe \ud800',
];

/** For each hostile string a kept record, a near copy and a chained one, with it in text and id. */
export function hostileCorpus() {
  const records = HOSTILE.flatMap((string, i) =>
    [0, 8, 16].map((shift) => ({
      id: `${string}#${shift}`,
      text: `${string} ${words(shift, 100, `s${i}w`)} ${shift > 0 ? string : ''}`,
    })),
  );
  return jsonl(records);
}
