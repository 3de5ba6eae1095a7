"""Polars' streaming `unique` on the text."""

import polars as pl

from peers import arguments

if __name__ == "__main__":
    files, kept, _ = arguments()
    first_copies = pl.scan_ndjson(files).unique(subset="text", keep="first", maintain_order=True)
    first_copies.sink_ndjson(kept / "all.jsonl")
