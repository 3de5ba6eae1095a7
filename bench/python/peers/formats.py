"""Reading JSONL and writing the kept records, each file in the format that it came in."""

import mmap
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np

from peers.lsh import Mask

GZIP_LEVEL = 6
ZSTD_LEVEL = 3


@cache
def unpacked(path: Path) -> bytes:
    """Held from the first pass to the second: it spends memory to decompress only once."""
    if path.suffix == ".gz":
        from zlib_ng import zlib_ng

        return bytes(zlib_ng.decompress(path.read_bytes(), wbits=31))
    import zstandard

    return bytes(zstandard.decompress(path.read_bytes()))


def kept_runs(data: bytes | mmap.mmap, keep: Mask) -> list[memoryview]:
    """Each stretch of kept lines as one slice, so that Python does nothing for each line."""
    view = memoryview(data)
    starts = np.append(0, np.flatnonzero(np.frombuffer(view, np.uint8) == ord("\n")) + 1)
    if len(starts) != len(keep) + 1:
        raise ValueError("this peer needs one record on every line")
    turns = starts[np.flatnonzero(np.diff(keep, prepend=False, append=False))]
    return [view[start:end] for start, end in turns.reshape(-1, 2).tolist()]


def write_file(path: Path, keep: Mask, target: Path) -> None:
    if path.suffix == ".parquet":
        import pyarrow.parquet as pq

        pq.write_table(pq.ParquetFile(path).read().filter(keep), target)
    elif path.suffix == ".gz":
        from zlib_ng import zlib_ng

        text = b"".join(kept_runs(unpacked(path), keep))
        target.write_bytes(zlib_ng.compress(text, GZIP_LEVEL, wbits=31))
    elif path.suffix == ".zst":
        import zstandard

        text = b"".join(kept_runs(unpacked(path), keep))
        target.write_bytes(zstandard.compress(text, ZSTD_LEVEL))
    else:
        with path.open("rb") as source, target.open("wb", buffering=1 << 18) as sink:
            sink.writelines(kept_runs(mmap.mmap(source.fileno(), 0, prot=mmap.PROT_READ), keep))


def write_kept(
    files: list[Path],
    masks: list[Mask],
    kept: Path,
    cores: int,
    write: Callable[[Path, Mask, Path], None] = write_file,
) -> None:
    with ThreadPoolExecutor(cores) as pool:
        list(pool.map(write, files, masks, [kept / path.name for path in files]))
