"""Blocked brute force over the `embedding` column of Parquet files."""

from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from reference.vectors import Vectors, unit

THRESHOLD = 0.95
# A block of products stays in the cache while it is searched.
BLOCK = 2048
# More than the error of a product of 32-bit floats. Pairs this near are decided in 64 bits.
DOUBT = 1e-5


def read_vectors(path: Path) -> Vectors:
    column = pq.read_table(path, columns=["embedding"])["embedding"].combine_chunks()
    return unit(column.flatten().to_numpy().reshape(len(column), -1))


def first_of_cluster(vectors: Vectors) -> list[int]:
    """For each vector, the first one that a chain of matches links it to."""
    parent = list(range(len(vectors)))

    def root(record: int) -> int:
        while parent[record] != record:
            parent[record] = parent[parent[record]]
            record = parent[record]
        return record

    for top in range(0, len(vectors), BLOCK):
        for left in range(top, len(vectors), BLOCK):
            products = vectors[top : top + BLOCK] @ vectors[left : left + BLOCK].T
            for place in np.flatnonzero(products >= THRESHOLD - DOUBT).tolist():
                row, column = divmod(place, products.shape[1])
                if top + row >= left + column:
                    continue
                a, b = vectors[[top + row, left + column]].astype(np.float64)
                if a @ b >= THRESHOLD * np.sqrt((a @ a) * (b @ b)):
                    first, second = sorted((root(top + row), root(left + column)))
                    parent[second] = first
    return [root(record) for record in range(len(vectors))]
