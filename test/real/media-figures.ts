// Prints the table of docs/guide/media.md: npx tsx test/real/media-figures.ts FOLDER_OF_PICTURES...
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { COPIES, KINDS } from '../support/pictures.js';

const BIN = fileURLToPath(new URL('../../bin/dedup.js', import.meta.url));
const FLAGS = ['--hash phash', '--hash dhash', '--hash ahash', '--distance 4', '--verify none'];
const DRAWN = 30;

const dir = mkdtempSync(join(tmpdir(), 'dedup-media-'));
const originals = [];
const copies = [];

async function add(kind, source) {
  const original = `${kind}-${originals.length}`;
  const { data, info } = await sharp(source)
    .resize(1024, 1024, { fit: 'inside', withoutEnlargement: true })
    .png({ compressionLevel: 1 })
    .toBuffer({ resolveWithObject: true });
  writeFileSync(join(dir, original), data);
  originals.push({ id: original, kind });
  for (const [how, copy] of Object.entries(COPIES)) {
    const id = `${original} ${how}`;
    await copy(sharp(data).flatten({ background: 'white' }), info.width).toFile(join(dir, id));
    copies.push({ id, kind, original });
  }
}

/** For each removed record, the one kept. */
function run(flags, inputs) {
  const args = `media ${inputs} --media-field id --link direct -o out --force --list-only -q ${flags}`;
  execFileSync(process.execPath, [BIN, ...args.split(' ')], { cwd: dir });
  const lines = readFileSync(join(dir, 'out', 'duplicates.jsonl'), 'utf8').match(/.+/g) ?? [];
  return new Map(lines.map((line) => JSON.parse(line)).map(({ id, kept }) => [id, kept.id]));
}

for (const folder of process.argv.slice(2)) {
  const names = readdirSync(folder).filter((name) => /\.(jpg|png)$/.test(name));
  for (const name of names.sort()) await add('real', join(folder, name));
}
for (const kind of ['flat', 'word', 'page']) {
  for (let number = 0; number < DRAWN; number++) await add(kind, KINDS[kind](number));
}
for (const [name, records] of Object.entries({ originals, copies })) {
  writeFileSync(join(dir, `${name}.jsonl`), records.map((one) => JSON.stringify(one)).join('\n'));
}

for (const flags of FLAGS) {
  const wrong = run(flags, 'originals.jsonl');
  const found = run(flags, 'copies.jsonl --against originals.jsonl');
  const cells = [...new Set(originals.map(({ kind }) => kind))].map((kind) => {
    const ofKind = (records) => records.filter((record) => record.kind === kind);
    const right = ofKind(copies).filter(({ id, original }) => found.get(id) === original);
    const lost = ofKind(originals).filter(({ id }) => wrong.has(id));
    return `${kind}: ${right.length} of ${ofKind(copies).length} found, ${lost.length} of ${ofKind(originals).length} wrong`;
  });
  console.log(`| \`${flags}\` | ${cells.join(' | ')} |`);
}
rmSync(dir, { recursive: true });
