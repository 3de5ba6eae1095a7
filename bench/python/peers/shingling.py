"""The job of a library that only sketches: shingles made in Python, in a process for each core."""

import gc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import orjson
from numpy.typing import ArrayLike

from peers import arguments
from peers.formats import write_kept
from peers.lsh import NGRAM, Keys, band_keys, survivors

# Small enough for a batch's shingles to stay in the processor's cache.
BATCH_BYTES = 1 << 16

Sketcher = Callable[[list[list[bytes]]], ArrayLike]


def shingles(line: bytes) -> list[bytes]:
    words = orjson.loads(line)["text"].lower().encode().split()
    if len(words) < NGRAM:
        return [b" ".join(words)]
    grams = zip(words, words[1:], words[2:], words[3:], words[4:], strict=False)
    return list(map(b" ".join, grams))


def file_keys(sketch: Sketcher, path: Path) -> Keys:
    with path.open("rb", buffering=1 << 20) as file:
        batches = iter(partial(file.readlines, BATCH_BYTES), [])
        return np.concatenate([band_keys(sketch(list(map(shingles, lines)))) for lines in batches])


def deduplicate(sketch: Sketcher) -> None:
    files, kept, cores = arguments()
    gc.disable()
    with ProcessPoolExecutor(cores, get_context("fork")) as pool:
        keys = list(pool.map(partial(file_keys, sketch), files))
    write_kept(files, survivors(keys), kept, cores)
