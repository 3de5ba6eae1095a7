"""DuckDB, keeping any one record of each text, in any order: its quickest form of the job."""

import duckdb

from peers import arguments

if __name__ == "__main__":
    files, kept, cores = arguments()
    settings = {
        "threads": cores,
        "preserve_insertion_order": False,
        "autoinstall_known_extensions": False,
    }
    duckdb.connect(config=settings).execute(
        "COPY (SELECT DISTINCT ON (text) * FROM read_ndjson($files)) TO $target (FORMAT json)",
        {"files": [str(path) for path in files], "target": str(kept / "all.jsonl")},
    )
