"""Daft's own reader, `normalize` and `minhash`, with its fastest hash function."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import daft
import numpy as np
from daft.functions import minhash, normalize

from peers import arguments
from peers.formats import write_kept
from peers.lsh import BANDS, NGRAM, ROWS, Keys, band_keys, survivors


def file_keys(path: Path) -> Keys:
    read = daft.read_parquet if path.suffix == ".parquet" else daft.read_json
    text = normalize(daft.col("text"), lowercase=True, remove_punct=True, white_space=True)
    signature = minhash(text, num_hashes=BANDS * ROWS, ngram_size=NGRAM, hash_function="xxhash")
    batches = read(str(path)).select(signature).to_arrow_iter()
    values = (batch.column(0).flatten().to_numpy() for batch in batches)
    return np.concatenate([band_keys(flat.reshape(-1, BANDS * ROWS)) for flat in values])


if __name__ == "__main__":
    files, kept, cores = arguments()
    daft.set_runner_native()
    with ThreadPoolExecutor(cores) as pool:
        keys = list(pool.map(file_keys, files))
    write_kept(files, survivors(keys), kept, cores)
