"""Brute force for `--link direct`: `semantic-judge.py VECTORS REFERENCES THRESHOLD`.

VECTORS holds 384 32-bit floats for each document. Prints [removed, kept] for each removal, as JSON.
"""

import json
import sys

import numpy as np

BLOCK = 1024


def removals(path: str, references: int, threshold: float) -> list[tuple[int, int]]:
    vectors = np.fromfile(path, np.float32).reshape(-1, 384).astype(np.float64)
    stays = np.arange(len(vectors)) < references
    found = []
    for first in range(references, len(vectors), BLOCK):
        end = first + BLOCK
        for document, cosines in enumerate(vectors[first:end] @ vectors[:end].T, first):
            matches = np.flatnonzero(stays[:end] & (cosines >= threshold))
            if len(matches) == 0:
                stays[document] = True
                continue
            if matches[0] < references:
                matches = matches[matches < references]
            found.append((document, int(matches[cosines[matches].argmax()])))
    return found


if __name__ == "__main__":
    print(json.dumps(removals(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]))))
