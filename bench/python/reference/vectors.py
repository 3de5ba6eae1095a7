"""Clustered unit vectors as Parquet: `python -m reference.vectors RECORDS DIMENSIONS FILES DIR`.

The shape follows sentence embeddings: every pair has some likeness, a topic's members are at a
cosine near 0.55, and topics differ in size. One record in twelve is a copy of another, at a cosine
from 0.9 to 1.
"""

import sys
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.parquet as pq

Vectors = npt.NDArray[np.float32]

SEED = 42
RECORDS_PER_TOPIC = 250
# Shares of a vector's squared length: common to all, from its topic, and its own.
COMMON, TOPIC, OWN = 0.1, 0.45, 0.45
COPIES = 12


def unit(vectors: Vectors) -> Vectors:
    lengths: Vectors = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / lengths


def generate(records: int, dimensions: int) -> Vectors:
    random = np.random.default_rng(SEED)

    def directions(count: int) -> Vectors:
        return unit(random.standard_normal((count, dimensions), np.float32))

    topics = directions(max(1, records // RECORDS_PER_TOPIC))
    sizes = random.lognormal(size=len(topics))
    chosen = topics[random.choice(len(topics), records, p=sizes / sizes.sum())]
    vectors = unit(
        COMMON**0.5 * directions(1) + TOPIC**0.5 * chosen + OWN**0.5 * directions(records)
    )
    copies = random.choice(records, records // COPIES, replace=False)
    originals = vectors[random.integers(records, size=len(copies))]
    cosines = random.uniform(0.9, 1, (len(copies), 1)).astype(np.float32)
    vectors[copies] = unit(cosines * originals + np.sqrt(1 - cosines**2) * directions(len(copies)))
    return vectors


if __name__ == "__main__":
    records, dimensions, files = map(int, sys.argv[1:4])
    values = pa.array(generate(records, dimensions).ravel())
    table = pa.table(
        {
            "id": np.arange(records),
            "text": [f"record {number}" for number in range(records)],
            "embedding": pa.FixedSizeListArray.from_arrays(values, dimensions),
        }
    )
    share = -(-records // files)
    for part in range(files):
        pq.write_table(table.slice(part * share, share), Path(sys.argv[4]) / f"part-{part}.parquet")
