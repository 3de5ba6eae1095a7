"""Opens Parquet tables with pandas and DuckDB, and prints what they hold as JSON.

Usage: staged-tables.py TABLE...
"""

import json
import sys
from pathlib import Path

import duckdb
import pandas as pd


def describe(table: Path) -> dict[str, object]:
    frame = pd.read_parquet(table)
    relation = duckdb.read_parquet(str(table / "*.parquet"))
    rows = relation.fetchall()
    by_pandas = frame.map(lambda value: value.tolist() if hasattr(value, "tolist") else value)
    return {
        "columns": dict(zip(relation.columns, map(str, relation.types), strict=True)),
        "count": len(rows),
        "agree": list(frame.columns) == relation.columns
        and list(by_pandas.itertuples(index=False, name=None)) == rows,
        "rows": [[cell for cell in row if not isinstance(cell, list)] for row in rows],
    }


if __name__ == "__main__":
    print(json.dumps({Path(name).stem: describe(Path(name)) for name in sys.argv[1:]}))
