// Vectors with known cosines, and the brute force that `dedup semantic` is held to.
import { jsonl } from './dedup.js';

export function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function unit(vector) {
  const length = Math.sqrt(dot(vector, vector));
  return vector.map((value) => value / length);
}

/** A uniformly random unit vector. */
export function direction(random, dimensions) {
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return unit(Array.from({ length: dimensions }, normal));
}

/** A random unit vector at exactly this cosine from the unit vector `from`. */
export function atCosine(random, from, cosine) {
  const other = direction(random, from.length);
  const along = dot(other, from);
  const across = unit(other.map((value, i) => value - along * from[i]));
  return from.map((value, i) => cosine * value + Math.sqrt(1 - cosine ** 2) * across[i]);
}

/** The point of the unit circle at this angle. */
export function atDegrees(degrees) {
  return [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
}

/** JSONL with the vectors in `v`, and ids from `firstId`. */
export function vectorRecords(vectors, firstId = 0) {
  return jsonl(vectors.map((v, i) => ({ id: firstId + i, v })));
}

/**
 * `--link direct --keep first` on unit vectors: [removed, kept, cosine] in input order. The first
 * `references` all stay, and come before a better match.
 */
export function directly(vectors, threshold, references = 0) {
  const staying = [];
  const removals = [];
  vectors.forEach((vector, id) => {
    let best = null;
    for (const other of id < references ? [] : staying) {
      if (best?.[1] < references && other >= references) break;
      const cosine = dot(vector, vectors[other]);
      if (cosine >= threshold && !(cosine <= best?.[2])) best = [id, other, cosine];
    }
    if (best) removals.push(best);
    else staying.push(id);
  });
  return removals;
}

/** `--link components --keep first` on unit vectors: [removed, kept] in input order. */
export function byComponents(vectors, threshold) {
  const first = vectors.map((_, id) => id);
  const root = (id) => (first[id] === id ? id : root(first[id]));
  vectors.forEach((vector, id) => {
    for (let other = 0; other < id; other++) {
      if (dot(vector, vectors[other]) < threshold) continue;
      const roots = [root(id), root(other)];
      first[Math.max(...roots)] = Math.min(...roots);
    }
  });
  return first.map((_, id) => [id, root(id)]).filter(([id, kept]) => id !== kept);
}
