/**
 * A picture reduced to a square thumbnail, and whether two of those look the same.
 *
 * A thumbnail is 64 x 64 bytes of luma; then, for each of its 8 x 8 tiles, the mean Cb and Cr; then a
 * byte for each tile, which is 1 if it has a close-up; and then those, each 32 x 32 bytes of luma.
 * Only a mostly flat picture has close-ups: all that tells it from another may be one small word.
 */

export const SIDE = 64;
const ZOOM = 4;
/** A thumbnail is made from a picture that is no wider and no higher than this. */
export const SOURCE_SIDE = SIDE * ZOOM;

const TILE = 8;
const ACROSS = SIDE / TILE;
const TILES = ACROSS * ACROSS;
const CHROMA = SIDE * SIDE;
const FLAGS = CHROMA + TILES * 2;
const CLOSE_UPS = FLAGS + TILES;
const CLOSE_SIDE = TILE * ZOOM;
const CLOSE_UP = CLOSE_SIDE * CLOSE_SIDE;
const MOST_CLOSE_UPS = 20;
/** A tile is flat if its luma spans no more than this. */
const FLAT = 4;

function lumaOf(red: number, green: number, blue: number): number {
  return (77 * red + 150 * green + 29 * blue + 128) >> 8;
}

/** White, as converters choose; but black behind a white drawing, which would otherwise vanish. */
function backgroundOf(rgba: Uint8Array): number {
  let excess = 0;
  for (let at = 0; at < rgba.length; at += 4) {
    excess += (lumaOf(rgba[at], rgba[at + 1], rgba[at + 2]) - 240) * rgba[at + 3];
  }
  return excess > 0 ? 0 : 255;
}

function cornerOf(tile: number, side: number, stride: number): number {
  return (Math.floor(tile / ACROSS) * stride + (tile % ACROSS)) * side;
}

/** Writes a tile's close-up, and its luma and chroma in the thumbnail; gives the span of that luma. */
function reduceTile(
  rgba: Uint8Array,
  background: number,
  tile: number,
  closeUp: Uint8Array,
  thumbnail: Uint8Array,
): number {
  const sums = new Uint32Array(TILE * TILE);
  const corner = cornerOf(tile, CLOSE_SIDE, SOURCE_SIDE);
  let blueness = 0;
  let redness = 0;
  for (let y = 0; y < CLOSE_SIDE; y++) {
    for (let x = 0, at = (corner + y * SOURCE_SIDE) * 4; x < CLOSE_SIDE; x++, at += 4) {
      const alpha = rgba[at + 3];
      const own = lumaOf(rgba[at], rgba[at + 1], rgba[at + 2]);
      const luma = ((own * alpha + background * (255 - alpha) + 127) / 255) | 0;
      closeUp[y * CLOSE_SIDE + x] = luma;
      sums[((y / ZOOM) | 0) * TILE + ((x / ZOOM) | 0)] += luma;
      blueness += (rgba[at + 2] - own) * alpha;
      redness += (rgba[at] - own) * alpha;
    }
  }
  const small = cornerOf(tile, TILE, SIDE);
  sums.forEach((sum, i) => {
    thumbnail[small + Math.floor(i / TILE) * SIDE + (i % TILE)] = Math.round(sum / ZOOM ** 2);
  });
  thumbnail[CHROMA + tile * 2] = 128 + (0.56 * blueness) / 255 / CLOSE_UP;
  thumbnail[CHROMA + tile * 2 + 1] = 128 + (0.71 * redness) / 255 / CLOSE_UP;
  return (Math.max(...sums) - Math.min(...sums)) / ZOOM ** 2;
}

/**
 * Stretches rows of `width` pixels to SOURCE_SIDE, and makes them columns. libvips would enlarge
 * with a shift of half a pixel, enough to part a small copy from its original.
 */
function stretchAndTurn(rgba: Uint8Array, width: number): Uint8Array {
  const height = rgba.length / 4 / width;
  const turned = new Uint8Array(SOURCE_SIDE * height * 4);
  for (let x = 0, to = 0; x < SOURCE_SIDE; x++) {
    const place = Math.max(0, Math.min(width - 1, ((x + 0.5) * width) / SOURCE_SIDE - 0.5));
    const weight = Math.round((place % 1) * 256);
    const step = weight > 0 ? 4 : 0;
    for (let at = Math.floor(place) * 4; at < rgba.length; at += width * 4) {
      for (let i = at; i < at + 4; i++) {
        turned[to++] = (rgba[i] * (256 - weight) + rgba[i + step] * weight + 128) >> 8;
      }
    }
  }
  return turned;
}

/** From rows of `width` pixels of red, green, blue and alpha. */
export function thumbnailOf(pixels: Uint8Array, width: number): Uint8Array {
  const height = pixels.length / 4 / width;
  // An enlarged picture is too blurred to be compared closely.
  const enlarged = width < SOURCE_SIDE || height < SOURCE_SIDE;
  const rgba = enlarged ? stretchAndTurn(stretchAndTurn(pixels, width), height) : pixels;
  const thumbnail = new Uint8Array(CLOSE_UPS + (MOST_CLOSE_UPS + 1) * CLOSE_UP);
  const background = backgroundOf(rgba);
  let busy = 0;
  for (let tile = 0; tile < TILES; tile++) {
    const closeUp = thumbnail.subarray(CLOSE_UPS + Math.min(busy, MOST_CLOSE_UPS) * CLOSE_UP);
    if (reduceTile(rgba, background, tile, closeUp, thumbnail) <= FLAT) continue;
    thumbnail[FLAGS + tile] = 1;
    busy++;
  }
  if (enlarged || busy > MOST_CLOSE_UPS) return thumbnail.fill(0, FLAGS).slice(0, CLOSE_UPS);
  return thumbnail.slice(0, CLOSE_UPS + busy * CLOSE_UP);
}
