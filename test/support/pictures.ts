// Seeded pictures, as SVG for sharp to draw. They need no font.
import { seededRandom } from './random.js';

const svg = (width, height, background, shapes) =>
  Buffer.from(
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"><rect width="100%" height="100%" fill="${background}"/>${shapes.join('')}</svg>`,
  );

const colour = (random) => `rgb(${[0, 0, 0].map(() => random.below(256))})`;

/** Strokes that stand in for `letters` letters of 12-pixel type. */
function writing(random, x, y, letters) {
  const strokes = Array.from({ length: letters }, (_, i) => {
    const point = () => `${x + i * 8 + random.below(7)} ${y + random.below(12)}`;
    return letters > 10 && random() < 0.18 ? '' : `M${point()}L${point()}L${point()}L${point()}`;
  });
  return `<path d="${strokes.join('')}" fill="none" stroke="black" stroke-width="1.3"/>`;
}

/** Each gives a different picture for each number. */
export const KINDS = {
  scene(number) {
    const random = seededRandom(number);
    const blot = () =>
      `<ellipse cx="${random.below(640)}" cy="${random.below(480)}" rx="${10 + random.below(120)}" ry="${10 + random.below(120)}" fill="${colour(random)}" opacity="0.7"/>`;
    return svg(640, 480, colour(random), Array.from({ length: 40 }, blot));
  },
  /** Up to 125 colours, on a grid. */
  flat(number) {
    const channels = [1, 5, 25].map((step) => 255 - (Math.floor(number / step) % 5) * 48);
    return svg(600, 800, `rgb(${channels})`, []);
  },
  /** White, with one word in the same place. */
  word: (number) => svg(600, 800, 'white', [writing(seededRandom(number), 250, 390, 6)]),
  /** Pages with the same margins and lines. */
  page(number) {
    const random = seededRandom(number);
    const line = (_, i) => writing(random, 50, 50 + i * 19, 62);
    return svg(600, 800, 'white', Array.from({ length: 36 }, line));
  },
};

/** Ways to copy a picture. Each gets a sharp pipeline and the picture's width. */
export const COPIES = {
  'JPEG at quality 30': (picture) => picture.jpeg({ quality: 30 }),
  'half size, JPEG': (picture, width) => picture.resize(width >> 1).jpeg(),
  '200 pixels wide, WebP': (picture) => picture.resize(200).webp({ effort: 0 }),
  'turned, with EXIF orientation': (picture) =>
    picture.rotate(270).withMetadata({ orientation: 6 }).jpeg(),
};
