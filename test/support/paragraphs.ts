// `dedup paragraphs` by brute force, with strings and a Map.

const SPACE = '[\\p{White_Space}\\x1c-\\x1f]';
const EDGES = new RegExp(`^${SPACE}+|${SPACE}+$`, 'gu');
const trim = (text) => text.replace(EDGES, '');

/** Each paragraph with the gap before it, and the gap at the end. */
function split(text, unit) {
  const pieces = text.split(/(\r?\n|\r$)/);
  const paragraphs = [];
  let gap = '';
  for (let i = 0; i < pieces.length; i += 2) {
    const continues = unit === 'paragraph' && i > 0 && trim(pieces[i - 2]) !== '';
    if (trim(pieces[i]) === '') {
      gap += pieces[i];
    } else {
      if (continues) paragraphs.at(-1).text += gap + pieces[i];
      else paragraphs.push({ gap, text: pieces[i], line: i / 2 + 1 });
      gap = '';
    }
    gap += pieces[i + 1] ?? '';
  }
  return { paragraphs, end: gap };
}

/** What is left; undefined if nothing is. */
function join({ paragraphs, end }) {
  let text = '';
  let gaps = [];
  for (const paragraph of paragraphs) {
    gaps.push(paragraph.gap);
    if (paragraph.cut) continue;
    const widest = gaps.toSorted((a, b) => b.split('\n').length - a.split('\n').length)[0];
    text = (text === '' ? gaps[0] : text + widest) + paragraph.text;
    gaps = [];
  }
  return text === '' ? undefined : text + end;
}

/** `records` have `id`, `file`, `row` and `text`. Gives the kept ones, the ids removed, the cuts. */
export function bruteForce(records, { unit = 'paragraph', minChars = 50, minCount = 2 } = {}) {
  const copies = new Map();
  const cuts = [];
  const parsed = records.map(({ id, file, row, text }) => {
    const record = split(text, unit);
    for (const paragraph of record.paragraphs) {
      if ([...trim(paragraph.text)].length < minChars) continue;
      const key = trim(paragraph.text).normalize('NFKC').toLowerCase();
      if (!copies.has(key)) copies.set(key, []);
      paragraph.place = { id, file, row, line: paragraph.line };
      paragraph.copies = copies.get(key);
      paragraph.copies.push(paragraph);
    }
    return record;
  });
  for (const paragraph of parsed.flatMap(({ paragraphs }) => paragraphs)) {
    const { place, copies: all = [], text } = paragraph;
    paragraph.cut = all.length >= minCount && all[0] !== paragraph;
    if (paragraph.cut) cuts.push({ ...place, kept: all[0].place, text });
  }
  const left = records.map(({ id, text }, i) => ({
    id,
    text: parsed[i].paragraphs.length === 0 ? text : join(parsed[i]),
  }));
  return {
    kept: left.filter(({ text }) => text !== undefined),
    removed: left.filter(({ text }) => text === undefined).map(({ id }) => id),
    cuts,
  };
}
