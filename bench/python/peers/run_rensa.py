"""rensa's R-MinHash over whole shingle sets. Its faster "rho" sketch only samples a document."""

import os

from numpy.typing import ArrayLike
from rensa import RMinHash

from peers.lsh import PERMUTATIONS, SEED
from peers.shingling import deduplicate


def sketch(batch: list[list[bytes]]) -> ArrayLike:
    signatures: list[list[int]] = RMinHash.digests_from_token_sets(batch, PERMUTATIONS, SEED)
    return signatures


if __name__ == "__main__":
    os.environ["RAYON_NUM_THREADS"] = "1"  # Each core already has a process.
    deduplicate(sketch)
