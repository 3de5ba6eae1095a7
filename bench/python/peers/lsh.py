"""From signatures to survivors, as the peers' users do it: every band collision is a duplicate."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

NGRAM = 5
SEED = 42
PERMUTATIONS = 128
# The shape that datasketch picks for a threshold of 0.8 and 128 permutations.
BANDS, ROWS = 9, 13
ODD = 0x9E3779B97F4A7C15

Keys = NDArray[np.uint64]
Mask = NDArray[np.bool_]


def band_keys(signatures: ArrayLike) -> Keys:
    """One row of BANDS keys for each signature, so that the signatures need not be held."""
    values = np.asarray(signatures, np.uint64)[:, : BANDS * ROWS].reshape(-1, BANDS, ROWS)
    powers = np.array([pow(ODD, row + 1, 1 << 64) for row in range(ROWS)], np.uint64)
    return np.asarray(np.einsum("dbr,r->db", values, powers))


def survivors(keys_by_file: list[Keys]) -> list[Mask]:
    """For each file, which of its records come first in their connected component."""
    keys = np.concatenate(keys_by_file)
    edges = []
    for band in range(BANDS):
        column = np.ascontiguousarray(keys[:, band])
        order = np.argsort(column)
        ordered = column[order]
        equal = np.flatnonzero(ordered[1:] == ordered[:-1])
        edges.append(np.stack([order[equal], order[equal + 1]]))
    ends = np.concatenate(edges, axis=1)

    # Hooking and pointer jumping in numpy, which is over before scipy would have been imported.
    records = np.arange(len(keys))
    first = records.copy()
    while ends.size:
        np.minimum.at(first, ends.max(axis=0), ends.min(axis=0))
        while not np.array_equal(jumped := first[first], first):
            first = jumped
        ends = first[ends]
        ends = ends[:, ends[0] != ends[1]]
    return np.split(first == records, np.cumsum([len(part) for part in keys_by_file])[:-1])
