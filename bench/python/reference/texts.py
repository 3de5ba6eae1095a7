"""`texts DIR FILE`: writes a 64-bit digest of the text of each record under DIR, in any format."""

import gzip
import hashlib
import io
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import orjson
import zstandard


def lines(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        if path.suffix == ".gz":
            yield from gzip.GzipFile(fileobj=file)
        elif path.suffix == ".zst":
            decoder = zstandard.ZstdDecompressor(max_window_size=1 << 31)
            yield from io.BufferedReader(decoder.stream_reader(file, read_across_frames=True))
        else:
            yield from file


def texts(folder: Path) -> Iterator[str]:
    """A missing or null text comes as the empty string."""
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        found: Iterable[str | None]
        if path.suffix == ".parquet":
            import pyarrow.parquet as pq

            found = pq.read_table(path, columns=["text"])["text"].to_pylist()
        else:
            found = (orjson.loads(line).get("text") for line in lines(path) if not line.isspace())
        yield from (text or "" for text in found)


def digest(text: str) -> bytes:
    return hashlib.sha1(text.encode(), usedforsecurity=False).digest()[:8]


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(b"".join(map(digest, texts(Path(sys.argv[1])))))
