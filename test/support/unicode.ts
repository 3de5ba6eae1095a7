// Random text that is hard on a normaliser and a tokeniser.

const RANGES = [
  [0x61, 0x7a],
  [0x41, 0x5a],
  [0x00, 0x7f],
  [0xa0, 0x24f], // Latin
  [0x300, 0x36f], // combining marks
  [0x391, 0x3c9], // Greek, with its two small sigmas
  [0x400, 0x6ff], // Cyrillic, Hebrew, Arabic
  [0x900, 0xeff], // Indic scripts, Thai, Lao
  [0x1100, 0x11ff], // Hangul letters, which compose
  [0x2000, 0x218f], // spaces, punctuation, letter-like symbols
  [0x3000, 0x33ff], // kana, and words in one square
  [0x4e00, 0x4eff],
  [0xac00, 0xacff],
  [0xd800, 0xd8ff], // lone surrogates
  [0xfb00, 0xffef], // ligatures and other widths
  [0x1d400, 0x1f6ff],
  [0x00, 0x10ffff],
];

/** Runs of one kind of character, with words of ASCII between, so that both paths alternate. */
export function randomText(random, runs) {
  let text = '';
  for (let run = 0; run < runs; run++) {
    const [low, high] = random() < 0.5 ? RANGES[0] : random.pick(RANGES);
    const length = 1 + random.below(random() < 0.05 ? 80 : 6);
    for (let i = 0; i < length; i++) {
      text += String.fromCodePoint(low + random.below(high - low + 1));
    }
    text += random.pick([' ', ' ', ' ', '', '', '\n', ', ', 'Σ']);
  }
  return text;
}
