"""Has pyarrow write files of every page version, codec and encoding.

Usage: parquet-samples.py matrix|fixtures|large FOLDER. `fixtures` rebuilds fixtures/parquet.
"""

import base64
import random
import sys
import uuid
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyarrow.parquet.encryption as encryption

CODECS = ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]
ENCODINGS = {
    "id": "DELTA_BINARY_PACKED",
    "small": "DELTA_BINARY_PACKED",
    "big": "DELTA_BINARY_PACKED",
    "text": "DELTA_BYTE_ARRAY",
    "blob": "DELTA_LENGTH_BYTE_ARRAY",
    "score": "BYTE_STREAM_SPLIT",
    "price": "DELTA_BYTE_ARRAY",
    "flag": "RLE",
    "vector.list.element": "BYTE_STREAM_SPLIT",
}


def sample(count: int) -> pa.Table:
    """Each value is a function of its row; `sampleRow` in test/support/parquet.ts is the same."""

    def column(kind: pa.DataType, null_every: int, value: Any) -> pa.Array:
        return pa.array(
            [None if (i + 1) % null_every == 0 else value(i) for i in range(count)], kind
        )

    turn = pa.struct([("role", pa.string()), ("content", pa.string())])
    meta = pa.struct([("url", pa.string()), ("depth", pa.int32())])
    return pa.table(
        {
            "id": pa.array([2**60 + i for i in range(count)], pa.int64()),
            "text": column(pa.string(), 7, lambda i: f"text <{i}> é" + " word" * (i % 9)),
            "blob": column(pa.binary(), 5, lambda i: bytes([255, i % 256])),
            "small": column(pa.int32(), 11, lambda i: (2**31 - 1 - i) * (-1) ** i),
            "big": column(pa.uint64(), 13, lambda i: i * 0x9E3779B97F4A7C15 % 2**64),
            "score": column(pa.float64(), 4, lambda i: (i - 20) / 4),
            "price": column(pa.decimal128(30, 2), 6, lambda i: Decimal(f"{i - 9}{'0' * 20}.25")),
            "flag": column(pa.bool_(), 9, lambda i: i % 3 == 0),
            "vector": column(
                pa.list_(pa.float32()), 8, lambda i: [i + k / 2 for k in range(i % 5)]
            ),
            "messages": column(
                pa.list_(turn),
                10,
                lambda i: [
                    {"role": ["user", "assistant"][k % 2], "content": f"turn <{i}> {k}"}
                    for k in range(i % 4)
                ],
            ),
            "meta": column(meta, 12, lambda i: {"url": f"u<{i}>" if i % 5 else None, "depth": i}),
            "tags": column(pa.map_(pa.string(), pa.int32()), 14, lambda i: [(f"k{i % 3}", i)]),
        },
        metadata={"origin": "sample"},
    )


def rare_types(count: int) -> pa.Table:
    rng = random.Random(1)
    floats = [rng.choice([0.0, -0.0, 1.5, -2.25, float("inf"), None]) for _ in range(count)]
    return pa.table(
        {
            "uuid": pa.array(
                [uuid.UUID(int=rng.getrandbits(128)).bytes for _ in floats], pa.uuid()
            ),
            "half": pa.array(floats, pa.float32()).cast(pa.float16()),
            "single": pa.array(floats, pa.float32()),
            "nan": pa.array(
                [float("nan") if i % 300 == 7 else i for i in range(count)], pa.float32()
            ),
            "when": pa.array(range(-5, count - 5), pa.timestamp("ns", "Asia/Tokyo")),
            "day": pa.array(range(count), pa.int32()).cast(pa.date32()),
            "word": pa.array([rng.getrandbits(32) for _ in floats], pa.uint32()),
            "nothing": pa.nulls(count),
            "long": pa.array([f"{i}" * (3000 if i % 50 == 9 else 1) for i in range(count)]),
            "kind": pa.array([f"kind {i // 40}" for i in range(count)]).dictionary_encode(),
            "grid": pa.array([[[i, None], [], None][: i % 4] for i in range(count)]),
        }
    )


class Keys(encryption.KmsClient):  # type: ignore[misc]
    def wrap_key(self, key_bytes: bytes, master_key_identifier: str) -> bytes:
        return base64.b64encode(key_bytes)


def write_encrypted(path: Path, plaintext_footer: bool) -> None:
    settings = encryption.EncryptionConfiguration(
        footer_key="f", column_keys={"c": ["text"]}, plaintext_footer=plaintext_footer
    )
    factory = encryption.CryptoFactory(lambda _: Keys())
    properties = factory.file_encryption_properties(encryption.KmsConnectionConfig(), settings)
    pq.write_table(sample(3).select(["text"]), path, encryption_properties=properties)


def write_layouts(folder: Path, table: pa.Table, layouts: list[tuple[str, str, str]]) -> None:
    styles: dict[str, dict[str, Any]] = {
        "dictionary": {"write_page_index": True},
        "fallback": {"dictionary_pagesize_limit": 200},
        "plain": {"use_dictionary": False, "write_page_checksum": True},
        "delta": {"use_dictionary": False, "column_encoding": ENCODINGS},
    }
    for version, codec, style in layouts:
        pq.write_table(
            table,
            folder / f"v{version}-{codec}-{style}.parquet",
            data_page_version=f"{version}.0",
            compression=codec,
            row_group_size=len(table) * 2 // 3,
            data_page_size=len(table) * 3,
            write_batch_size=len(table) // 8,
            **styles[style],
        )


def write_large(path: Path) -> None:
    """One row group of 500 MB."""
    rng = np.random.default_rng(1)
    rows, length = 125_000, 4000
    letters = rng.integers(97, 123, rows * length, dtype=np.uint8)
    offsets = np.arange(rows + 1, dtype=np.int32) * length
    text = pa.StringArray.from_buffers(rows, pa.py_buffer(offsets), pa.py_buffer(letters))
    pq.write_table(pa.table({"id": np.arange(rows), "text": text}), path, row_group_size=rows)


def main() -> None:
    job, folder = sys.argv[1], Path(sys.argv[2])
    if job == "large":
        write_large(folder / "large.parquet")
    elif job == "matrix":
        styles = ["dictionary", "fallback", "plain", "delta"]
        write_layouts(
            folder, sample(900), [(v, c, s) for v in "12" for c in CODECS for s in styles]
        )
        pq.write_table(rare_types(700), folder / "rare.parquet", row_group_size=250)
        pq.write_table(rare_types(700), folder / "rare-plain.parquet", use_dictionary=False)
        pq.write_table(sample(0), folder / "empty.parquet")
    else:
        layouts = [
            ("1", "none", "dictionary"),
            ("2", "none", "delta"),
            ("1", "none", "plain"),
            ("1", "snappy", "fallback"),
            ("2", "zstd", "dictionary"),
            ("2", "gzip", "plain"),
            ("1", "brotli", "delta"),
            ("1", "lz4", "fallback"),
        ]
        write_layouts(folder, sample(60), layouts)
        (folder / "encrypted").mkdir(exist_ok=True)
        write_encrypted(folder / "encrypted" / "footer.parquet", False)
        write_encrypted(folder / "encrypted" / "column.parquet", True)


main()
