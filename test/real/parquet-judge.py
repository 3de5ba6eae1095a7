"""Has pyarrow judge the files that rows were routed to.

Usage: parquet-judge.py JOBS.json. A job has an "input" file, its "values" as our reader gave them,
and "splits", each with the destination of every row ("routes") and their files ("outputs").
Prints a JSON list of faults.
"""

import json
import math
import struct
import sys
import uuid
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq


def storage(kind: pa.DataType) -> pa.DataType:
    """The type with times as their stored numbers, some of which Python cannot represent."""
    if isinstance(kind, pa.BaseExtensionType):
        return kind if kind == pa.uuid() else storage(kind.storage_type)
    if pa.types.is_dictionary(kind):
        return storage(kind.value_type)
    if pa.types.is_temporal(kind):
        return pa.int64() if kind.bit_width == 64 else pa.int32()
    if pa.types.is_struct(kind):
        return pa.struct([field.with_type(storage(field.type)) for field in kind])
    if pa.types.is_map(kind):
        return pa.map_(storage(kind.key_type), storage(kind.item_type))
    if pa.types.is_nested(kind):
        return pa.list_(storage(kind.value_type))
    return kind


def plain(value: Any) -> Any:
    """A value in the form in which the test writes those of our reader."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        if value and isinstance(value[0], tuple):
            return {str(key): plain(item) for key, item in value}
        return [plain(item) for item in value] or "empty"
    if isinstance(value, bool | str) or value is None:
        return value
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, uuid.UUID):
        return str(value)
    if isinstance(value, int) and abs(value) > 2**53:
        return str(value)
    return "nan" if math.isnan(value) else struct.pack(">d", value).hex()


def rows_of(file: pq.ParquetFile) -> list[Any]:
    rows: list[Any] = []
    for index in range(file.num_row_groups):
        table = file.read_row_group(index)
        columns = [column.cast(storage(column.type)).to_pylist() for column in table.columns]
        rows += [[plain(value) for value in row] for row in zip(*columns, strict=True)]
    return rows


def leaves(array: pa.Array) -> Iterator[pa.Array]:
    kind = array.type
    if isinstance(kind, pa.BaseExtensionType):
        yield from leaves(array.storage)
    elif pa.types.is_dictionary(kind):
        yield array.dictionary_decode()
    elif pa.types.is_struct(kind):
        for child in array.flatten():
            yield from leaves(child)
    elif pa.types.is_map(kind):
        yield from leaves(array.cast(pa.list_(pa.struct([kind.key_field, kind.item_field]))))
    elif pa.types.is_nested(kind):
        yield from leaves(array.flatten())
    else:
        yield array


def bound(raw: Any, kind: pa.DataType) -> Any:
    """A stored bound, as pyarrow gives a value of that column."""
    if pa.types.is_decimal(kind):
        units = raw if isinstance(raw, int) else int.from_bytes(raw, "big", signed=True)
        return Decimal(f"{units}e{-kind.scale}")
    if pa.types.is_float16(kind):
        return struct.unpack("<e", raw)[0]
    if pa.types.is_unsigned_integer(kind):
        return raw % 2**kind.bit_width
    return raw


def statistics_faults(file: pq.ParquetFile, index: int) -> Iterator[str]:
    group = file.metadata.row_group(index)
    columns = file.read_row_group(index).columns
    arrays = [leaf for column in columns for leaf in leaves(column.combine_chunks())]
    for number, array in enumerate(arrays):
        chunk, column = group.column(number), file.schema.column(number)
        where = f"row group {index}, {chunk.path_in_schema}"
        if chunk.has_column_index or chunk.has_offset_index or chunk.bloom_filter_offset:
            yield f"{where}: an index or a Bloom filter is left"
        if chunk.geo_statistics is not None:
            yield f"{where}: geospatial statistics are left"
        statistics = chunk.statistics
        if statistics is None:
            # pyarrow hides statistics of unordered types, and those of writers it distrusts.
            if "parquet-cpp-arrow" in file.metadata.created_by and is_ordered(column):
                yield f"{where}: no statistics"
            continue
        values = array.drop_null().cast(storage(array.type)).to_pylist()
        values = [value.encode() if isinstance(value, str) else value for value in values]
        if statistics.null_count != chunk.num_values - len(values):
            yield f"{where}: wrong null count"
        if not values or any(value != value for value in values) or not is_ordered(column):
            if statistics.has_min_max:
                yield f"{where}: bounds where there can be none"
        elif statistics.has_min_max:
            stated = [bound(raw, array.type) for raw in (statistics.min_raw, statistics.max_raw)]
            if stated != [min(values), max(values)]:
                yield f"{where}: wrong bounds {stated}"
        elif not isinstance(values[0], bytes) or max(len(min(values)), len(max(values))) <= 4096:
            yield f"{where}: no bounds"


def is_ordered(column: pq.ColumnSchema) -> bool:
    kind = str(column.logical_type)
    unordered = ("Geo", "Undefined", "Null", "Interval")
    return column.physical_type != "INT96" and not kind.startswith(unordered)


def dictionary_faults(path: str, file: pq.ParquetFile) -> Iterator[str]:
    """Reading a column as a dictionary shows every entry, used or not."""
    encoded = {chunk.path_in_schema for chunk in chunks_of(file) if chunk.has_dictionary_page}
    names = [field.name for field in file.schema_arrow if field.type in (pa.string(), pa.binary())]
    names = [name for name in names if name in encoded]
    for name, column in zip(
        names, pq.ParquetFile(path, read_dictionary=names).read(names).columns, strict=True
    ):
        entries = {entry for chunk in column.chunks for entry in chunk.dictionary.to_pylist()}
        if entries - set(column.to_pylist()):
            yield f"{name}: a dictionary holds a value of no row"


def groups_of(file: pq.ParquetFile) -> list[pq.RowGroupMetaData]:
    return [file.metadata.row_group(index) for index in range(file.num_row_groups)]


def chunks_of(file: pq.ParquetFile) -> list[pq.ColumnChunkMetaData]:
    return [group.column(index) for group in groups_of(file) for index in range(group.num_columns)]


def chunk_details(file: pq.ParquetFile) -> set[str]:
    chunks = {f"{c.path_in_schema} {c.compression} {c.metadata}" for c in chunks_of(file)}
    return chunks | {str(group.sorting_columns) for group in groups_of(file)}


def output_faults(source: pq.ParquetFile, path: str, expected: list[Any]) -> Iterator[str]:
    file = pq.ParquetFile(path, page_checksum_verification=True)
    if rows_of(file) != expected or file.metadata.num_rows != len(expected):
        yield "values differ"
    if not file.schema.equals(source.schema):
        yield "the Parquet schema differs"
    if not file.schema_arrow.equals(source.schema_arrow, check_metadata=True):
        yield "the Arrow schema differs"
    if file.metadata.metadata != source.metadata.metadata:
        yield "key-value metadata differs"
    if chunk_details(file) - chunk_details(source):
        yield "a codec, a column's metadata or the sort order differs"
    for index in range(file.num_row_groups):
        yield from statistics_faults(file, index)
    yield from dictionary_faults(path, file)


def job_faults(job: dict[str, Any]) -> Iterator[str]:
    source = pq.ParquetFile(job["input"])
    rows = rows_of(source)
    if job["values"] != rows:
        pairs = [pair for pair in zip(job["values"], rows, strict=True) if pair[0] != pair[1]]
        yield f"our reader differs: {pairs[:1]}"
    for split in job["splits"]:
        for destination, path in enumerate(split["outputs"]):
            expected = [
                row for row, to in zip(rows, split["routes"], strict=True) if to == destination
            ]
            if 0 < len(expected) == len(rows):
                with open(path, "rb") as copy, open(job["input"], "rb") as original:
                    if copy.read() != original.read():
                        yield f"{path}: not a copy"
            else:
                yield from (f"{path}: {fault}" for fault in output_faults(source, path, expected))


def main() -> None:
    faults: list[str] = []
    with open(sys.argv[1], encoding="utf-8") as jobs:
        for job in json.load(jobs):
            try:
                faults += [f"{job['input']}: {fault}"[:600] for fault in job_faults(job)]
            except (pa.ArrowException, OSError) as error:
                faults.append(f"{job['input']}: pyarrow failed: {error}")
    print(json.dumps(faults))


main()
