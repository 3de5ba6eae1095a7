"""FastSketchLSH's batch call, on shingles made in Python."""

import numpy as np
from FastSketchLSH import FastSimilaritySketch
from numpy.typing import ArrayLike

from peers.lsh import PERMUTATIONS, SEED
from peers.shingling import deduplicate

SKETCHER = FastSimilaritySketch(PERMUTATIONS, SEED)


def sketch(batch: list[list[bytes]]) -> ArrayLike:
    return np.asarray(SKETCHER.batch(batch, num_threads=1))


if __name__ == "__main__":
    deduplicate(sketch)
