"""Polars hashes the words, numpy rolls them into shingles, FastSketchLSH sketches those.

No Python runs for a word or for a record.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
from FastSketchLSH import FastSimilaritySketch

from peers import arguments
from peers.formats import unpacked, write_file, write_kept
from peers.lsh import NGRAM, ODD, PERMUTATIONS, SEED, Keys, Mask, band_keys, survivors

# Records are taken about this many bytes at a time, so that the arrays stay in cache.
BATCH_BYTES = 1 << 20


@cache
def parquet_frame(path: Path) -> pl.DataFrame:
    """Held for the second pass, to decode only once."""
    return pl.read_parquet(path)


def read_texts(path: Path) -> pl.Series:
    if path.suffix == ".parquet":
        return parquet_frame(path)["text"]
    source = path if path.suffix == ".jsonl" else unpacked(path)
    return pl.read_ndjson(source, schema={"text": pl.String})["text"]


def split(texts: pl.Series) -> pl.Series:
    """At least NGRAM words for each text: a shorter one is padded."""
    words = texts.str.to_lowercase().str.extract_all(r"\S+")
    short = words.list.len() < NGRAM
    if short.any():
        return split((texts + " _" * NGRAM).zip_with(short, texts))
    return words


def batch_keys(texts: pl.Series, sketcher: FastSimilaritySketch) -> Keys:
    words = split(texts)
    bounds = np.append(0, words.list.len().to_numpy().cumsum(dtype=np.int64))
    hashes = words.explode().hash(SEED).to_numpy()
    shingles = hashes.copy()
    for offset in range(1, NGRAM):
        shingles *= np.uint64(ODD)
        shingles[:-offset] += hashes[offset:]
    # A record's last windows reach into the next record. Repeating its first leaves the set right.
    overhang = bounds[1:, None] - np.arange(1, NGRAM)
    shingles[overhang] = shingles[bounds[:-1], None]
    offsets = bounds.astype(np.uint64)
    return band_keys(sketcher.batch_csr(shingles, offsets, prehashed=True, num_threads=1))


def file_keys(path: Path) -> Keys:
    texts = read_texts(path).fill_null("")
    sketcher = FastSimilaritySketch(PERMUTATIONS, SEED)
    step = 1 + len(texts) * BATCH_BYTES // (texts.str.len_bytes().cast(pl.Int64).sum() + 1)
    batches = (texts.slice(start, step) for start in range(0, len(texts), step))
    return np.concatenate([batch_keys(batch, sketcher) for batch in batches])


def write(path: Path, keep: Mask, target: Path) -> None:
    if path.suffix == ".parquet":
        parquet_frame(path).filter(pl.Series(keep)).write_parquet(target, compression="snappy")
    else:
        write_file(path, keep, target)


if __name__ == "__main__":
    files, kept, cores = arguments()
    with ThreadPoolExecutor(cores) as pool:
        keys = list(pool.map(file_keys, files))
    write_kept(files, survivors(keys), kept, cores, write)
