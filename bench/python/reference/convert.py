"""`convert FORMAT DIR FILE...`: writes JSONL files into DIR as plain, gzip, zstd or parquet."""

import gzip
import sys
from pathlib import Path

import pyarrow.json
import pyarrow.parquet
import zstandard

from reference.texts import lines


def convert(path: Path, form: str, folder: Path) -> None:
    stem = path.name.removesuffix(".zst").removesuffix(".jsonl")
    if form == "plain":
        with (folder / f"{stem}.jsonl").open("wb") as target:
            target.writelines(lines(path))
    elif form == "gzip":
        (folder / f"{stem}.jsonl.gz").write_bytes(gzip.compress(path.read_bytes(), 6, mtime=0))
    elif form == "zstd":
        encoder = zstandard.ZstdCompressor(level=3, write_checksum=True)
        (folder / f"{stem}.jsonl.zst").write_bytes(encoder.compress(path.read_bytes()))
    else:
        # No record may be longer than a block.
        table = pyarrow.json.read_json(path, pyarrow.json.ReadOptions(block_size=1 << 26))
        pyarrow.parquet.write_table(table, folder / f"{stem}.parquet")


if __name__ == "__main__":
    for name in sys.argv[3:]:
        convert(Path(name), sys.argv[1], Path(sys.argv[2]))
