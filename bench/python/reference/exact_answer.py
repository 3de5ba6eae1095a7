"""`exact_answer exact|fuzzy|semantic CORPUS DIR`: the true clusters, without sketches.

Writes DIR/digests (uint64, sorted) and DIR/clusters (int32), which score.ts reads. It shares no
code with `dedup`. Shingles are compared by a 64-bit hash.
"""

import math
import sys
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
import regex
from numpy.typing import NDArray

from reference.cosines import first_of_cluster, read_vectors
from reference.texts import digest, texts

THRESHOLD = Fraction(4, 5)
NGRAM = 5
BLANK = -1

SCRIPTS = ("Han", "Hiragana", "Katakana", "Thai", "Lao", "Khmer", "Myanmar")
NO_SPACES = "".join(rf"\p{{Script={script}}}" for script in SCRIPTS)
# A run that holds no character of those scripts, or else one such character.
WORD = regex.compile(rf"[^\p{{P}}\p{{S}}\p{{Z}}\p{{C}}{NO_SPACES}]+|[\p{{L}}\p{{M}}\p{{N}}]")

Numbers = NDArray[np.int64]


def shingle_set(text: str) -> set[int]:
    normal = unicodedata.normalize("NFKC", text).lower()
    words = WORD.findall(normal)
    if len(words) < NGRAM:
        return {hash(" ".join(normal.split()))}
    return set(map(hash, zip(*(words[skip:] for skip in range(NGRAM)), strict=False)))


def shared_shingles(shingles: Numbers, sizes: Numbers) -> Iterator[tuple[int, int, Numbers]]:
    """Each document that could have a match, smallest first: its number, its size, and those of
    its shingles that another document has too, numbered and sorted from rarest to commonest."""
    _, kind, frequency = np.unique(shingles, return_inverse=True, return_counts=True)
    count = frequency[kind]
    rank, is_shared = count << 32 | kind, count > 1
    starts = np.cumsum(sizes) - sizes
    shared = np.add.reduceat(is_shared, starts, dtype=np.int64)
    hopeful = np.flatnonzero(shared * THRESHOLD.denominator >= sizes * THRESHOLD.numerator)
    for document in hopeful[np.argsort(sizes[hopeful], kind="stable")].tolist():
        span = slice(starts[document], starts[document] + sizes[document])
        yield document, int(sizes[document]), np.sort(rank[span][is_shared[span]])


def components(shingles: Numbers, sizes: Numbers) -> list[int]:
    """Joins every pair at the threshold t, found by a prefix filter (Xiao et al., WWW 2008).

    Two sets with k shingles in common have one in common before the last k - 1 of each. For a
    match, k is at least t of the larger set and 2t / (1 + t) of the smaller.
    """
    parent = list(range(len(sizes)))

    def root(document: int) -> int:
        while parent[document] != document:
            parent[document] = parent[parent[document]]
            document = parent[document]
        return document

    def prefix(shared: Numbers, overlap: Fraction) -> list[int]:
        return list(shared[: max(0, len(shared) - math.ceil(overlap) + 1)].tolist())

    holders: defaultdict[int, list[int]] = defaultdict(list)
    smaller: dict[int, tuple[int, Numbers]] = {}
    for document, size, shared in shared_shingles(shingles, sizes):
        probes = prefix(shared, size * THRESHOLD)
        for other in {other for shingle in probes for other in holders.get(shingle, ())}:
            if root(other) == root(document):
                continue
            other_size, other_shared = smaller[other]
            common = len(np.intersect1d(shared, other_shared, assume_unique=True))
            if Fraction(common, size + other_size - common) >= THRESHOLD:
                parent[root(document)] = root(other)
        smaller[document] = size, shared
        for shingle in prefix(shared, size * 2 * THRESHOLD / (1 + THRESHOLD)):
            holders[shingle].append(document)
    return [root(document) for document in range(len(sizes))]


def main(method: str, corpus: Path, out: Path) -> None:
    documents: dict[bytes, int] = {}
    digests = bytearray()
    document_of, shingles, sizes = array("q"), array("q"), array("q")
    for text in texts(corpus):
        key = digest(text)
        digests += key
        if text.strip() and key not in documents:
            documents[key] = len(documents)
            if method == "fuzzy":
                found = shingle_set(text)
                shingles.extend(found)
                sizes.append(len(found))
        document_of.append(documents.get(key, BLANK))

    clusters = np.array(document_of, np.int32)
    if sizes:
        roots = np.array(components(np.asarray(shingles), np.asarray(sizes)), np.int32)
        clusters = np.where(clusters == BLANK, clusters, roots[clusters])
    if method == "semantic":
        parts = [read_vectors(path) for path in sorted(corpus.iterdir())]
        clusters = np.array(first_of_cluster(np.concatenate(parts)), np.int32)
    keys = np.frombuffer(digests, np.uint64)
    order = np.argsort(keys)
    keys[order].tofile(out / "digests")
    clusters[order].tofile(out / "clusters")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
