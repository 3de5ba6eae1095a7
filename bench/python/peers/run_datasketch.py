"""datasketch's bulk call, which shares one set of permutations within a batch."""

from datasketch import MinHash
from numpy.typing import ArrayLike

from peers.lsh import PERMUTATIONS
from peers.shingling import deduplicate


def sketch(batch: list[list[bytes]]) -> ArrayLike:
    return [minhash.hashvalues for minhash in MinHash.bulk(batch, num_perm=PERMUTATIONS)]


if __name__ == "__main__":
    deduplicate(sketch)
