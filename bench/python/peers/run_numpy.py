"""Blocked brute force: one matrix product for each pair of blocks, on all of OpenBLAS's threads."""

import numpy as np

from peers import arguments
from peers.formats import write_kept
from reference.cosines import first_of_cluster, read_vectors

if __name__ == "__main__":
    files, kept, cores = arguments()
    parts = [read_vectors(path) for path in files]
    firsts = np.array(first_of_cluster(np.concatenate(parts)))
    ends = np.cumsum([len(part) for part in parts])
    write_kept(files, np.split(firsts == np.arange(len(firsts)), ends[:-1]), kept, cores)
