import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { jsonl, snapshot, workspace } from '../support/dedup.js';
import { range } from '../support/parquet.js';
import { COPIES, KINDS } from '../support/pictures.js';
import { python } from '../support/real.js';

const MEDIA = 'media in.jsonl --media-field file -o out --force';

const draw = (kind, number) => sharp(KINDS[kind](number)).png({ compressionLevel: 1 }).toBuffer();

/** A corpus with a record for each of the named files, or each list of them. */
function setUp(files = {}, records = Object.keys(files)) {
  const space = workspace();
  for (const [name, bytes] of Object.entries(files)) space.write(name, bytes);
  const list = (names) =>
    space.write('in.jsonl', jsonl(names.map((file) => ({ id: `${file}`, file }))));
  list(records);
  return {
    ...space,
    list,
    /** What each removed record matched. */
    matches(flags = '') {
      space.run(`${MEDIA} ${flags}`);
      return Object.fromEntries(space.duplicates().map(({ id, kept }) => [id, kept.id]));
    },
  };
}

describe('dedup media, on pictures', () => {
  it('matches each copy to its own original, with every hash, however the work is shared', async () => {
    const files = {};
    const expected = {};
    for (const [kind, count] of Object.entries({ scene: 8, flat: 6, word: 6, page: 4 })) {
      for (const number of range(count)) {
        const original = `${kind}${number}.png`;
        files[original] = await draw(kind, number);
        for (const [how, copy] of Object.entries(COPIES)) {
          files[`${original} ${how}`] = await copy(sharp(files[original]), 600).toBuffer();
          expected[`${original} ${how}`] = original;
        }
      }
    }
    const { matches: all, path } = setUp(files);
    // At 200 pixels a word is a blur. It need not match its original, but may match no other.
    const blurs = Object.keys(files).filter((name) => /^word.* 200/.test(name));
    const matches = (flags) => ({
      ...Object.fromEntries(blurs.map((name) => [name, expected[name]])),
      ...all(flags),
    });
    expect(matches('--hash dhash --distance 16')).toEqual(expected);
    expect(matches('--hash ahash --link direct')).toEqual(expected);
    expect(matches()).toEqual(expected);
    const first = snapshot(path('out'));
    matches('--workers 2 --work w');
    expect(snapshot(path('out'))).toEqual(first);
  });

  it('tells apart a crowd of plain pictures that share one hash', async () => {
    const files = {};
    for (const number of range(60)) files[`${number}.png`] = await draw('flat', number);
    files['copy.jpg'] = await sharp(files['41.png']).resize(90).jpeg().toBuffer();
    const { matches } = setUp(files);
    expect(matches()).toEqual({ 'copy.jpg': '41.png' });
    expect(Object.keys(matches('--verify none'))).toHaveLength(60);
  });

  it('reads grey, 16-bit and CMYK pictures, and sees a white drawing on a clear ground', async () => {
    const grey = await sharp(await draw('scene', 1))
      .removeAlpha()
      .toColourspace('b-w')
      .png()
      .toBuffer();
    const icon = (shape) =>
      sharp(
        Buffer.from(
          `<svg xmlns="http://www.w3.org/2000/svg" width="99" height="99" fill="white">${shape}</svg>`,
        ),
      )
        .png()
        .toBuffer();
    const { matches } = setUp({
      grey,
      deep: await sharp(grey).toColourspace('rgb16').png().toBuffer(),
      tiff: await sharp(grey).tiff().toBuffer(),
      cmyk: await sharp(await draw('scene', 2))
        .toColourspace('cmyk')
        .jpeg()
        .toBuffer(),
      disc: await icon('<circle cx="50" cy="50" r="30"/>'),
      bar: await icon('<rect width="20" height="90"/>'),
    });
    expect(matches()).toEqual({ deep: 'grey', tiff: 'grey' });
  });

  it('matches lists item by item, and animations only by their bytes', async () => {
    const [a, b, c] = await Promise.all(range(3).map((number) => draw('scene', number)));
    const animate = (...frames) =>
      sharp(frames, { join: { animated: true } })
        .webp({ effort: 0 })
        .toBuffer();
    const small = await sharp(b).resize(300).jpeg().toBuffer();
    const files = {
      a,
      b,
      c,
      small,
      ab: await animate(a, b),
      ac: await animate(a, c),
      x: 'x',
      y: 'y',
    };
    const lists = ['a,b', 'a,small', 'a,c', 'b,a', 'a', 'ab', 'ac', 'b,x', 'small,x', 'small,y'];
    const { matches } = setUp(
      files,
      lists.map((list) => list.split(',')),
    );
    expect(matches()).toEqual({ 'a,small': 'a,b', 'small,x': 'b,x' });
  });

  it("reads Hugging Face's struct from Parquet, against a set of paths", async () => {
    const [a, b] = [await draw('scene', 1), await draw('scene', 2)];
    const copies = { a2: await sharp(a).jpeg().toBuffer(), b2: await sharp(b).webp().toBuffer() };
    const { run, path, duplicates } = setUp({ a, b, ...copies }, ['a']);
    const script = `
import pyarrow as pa, pyarrow.parquet as pq
files = [{"bytes": open(n, "rb").read(), "path": "gone.jpg"} for n in ["a2", "b"]]
files += [{"bytes": None, "path": "b2"}, None]
pq.write_table(pa.table({"id": [0, 1, 2, 3], "file": files}), "in.parquet")`;
    python(['-c', script], { cwd: path() });
    const { stdout } = run('media in.parquet --media-field file --against in.jsonl -o out --json');
    expect(JSON.parse(stdout)).toMatchObject({ kept: 2, blank: 1, leaks: 1 });
    expect(duplicates().map(({ id, kept }) => [id, kept.id])).toEqual([
      [0, 'a'],
      [2, 1],
    ]);
  });

  it('names the row of a cut-off or oversized picture, or sets it aside', async () => {
    const good = await sharp(await draw('scene', 1))
      .jpeg()
      .toBuffer();
    const files = { good, cut: good.subarray(0, good.length >> 1), large: await draw('page', 1) };
    const { fail, matches, list, idsIn } = setUp(files);
    expect(fail(`${MEDIA} --workers 2`)).toMatch(/in.jsonl:2: "cut" is a broken picture/);
    expect(matches('--on-error skip --max-pixels 400000')).toEqual({});
    expect(idsIn('out/rejected')).toEqual(['cut', 'large']);
    list(['good', 'large']);
    expect(fail(`${MEDIA} --max-pixels 400000`)).toMatch(
      /in.jsonl:2: "large" has more than 400000 pixels/,
    );
  });
});

describe('dedup media, on video', () => {
  function studio() {
    const space = setUp();
    const ffmpeg = (args) =>
      execFileSync('ffmpeg', `-v error -y ${args}`.split(' '), { cwd: space.dir });
    const film = (name, { codec = 'libx264', seconds = 2, tone = 440 } = {}) =>
      ffmpeg(
        `-f lavfi -i testsrc=d=${seconds}:s=96x64 -f lavfi -i sine=f=${tone}:d=2 -pix_fmt yuv420p -c:v ${codec} -c:a aac ${name}`,
      );
    return { ...space, ffmpeg, film };
  }

  it('matches a copy in any container, but not one that only starts or looks the same', () => {
    const { ffmpeg, film, list, matches, write, path } = studio();
    film('a.mp4');
    film('longer.mp4', { seconds: 3 });
    film('dubbed.mp4', { tone: 880 });
    film('recoded.mp4', { codec: 'mpeg4' });
    const copies = ['a.mkv', 'a.mov', 'a.ts', 'a.flv', 'a.avi'];
    ffmpeg(`-i a.mp4 ${copies.map((name) => `-c copy -metadata title=copy ${name}`).join(' ')}`);
    ffmpeg('-i recoded.mp4 -c copy recoded.mkv');
    const bytes = readFileSync(path('a.mkv'));
    write('cut.mkv', bytes.subarray(0, bytes.length - 2000));
    write('same.mp4', readFileSync(path('a.mp4')));
    const embedded = `data:video/x-matroska;base64,${bytes.toString('base64')}`;
    const others = ['longer.mp4', 'dubbed.mp4', 'recoded.mp4', 'recoded.mkv', 'cut.mkv'];
    list(['a.mp4', ...others, ...copies, 'same.mp4', embedded]);
    expect(matches()).toEqual({
      ...Object.fromEntries([...copies, 'same.mp4', embedded].map((name) => [name, 'a.mp4'])),
      'recoded.mkv': 'recoded.mp4',
    });
    expect(matches('--video bytes')).toEqual({ 'same.mp4': 'a.mp4', [embedded]: 'a.mkv' });
  });

  it('follows no playlist, to a file or to a server', async () => {
    const { film, write, path, start, list, duplicates } = studio();
    let requests = 0;
    const server = createServer((_, response) => {
      requests++;
      response.end(readFileSync(path('outside.ts')));
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close());
    film('outside.ts');
    const playlist = (target) =>
      `#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n${target}\n#EXT-X-ENDLIST\n`;
    const files = {
      'inside.ts': readFileSync(path('outside.ts')),
      'local.m3u8': playlist('../outside.ts'),
      'remote.mp4': playlist(`http://127.0.0.1:${server.address().port}/a.ts`),
      'concat.mp4': 'ffconcat version 1.0\nfile inside.ts\n',
      // Looks like QuickTime from its fifth byte, so this one does reach ffmpeg.
      'both.mp4': `#EXTfree\n${playlist('../outside.ts')}`,
    };
    for (const [name, data] of Object.entries(files)) write(`root/${name}`, data);
    list(Object.keys(files));
    const { code } = await start(`${MEDIA} --media-root root --video packets`).done;
    expect([code, duplicates(), requests]).toEqual([0, [], 0]);
  });
});
