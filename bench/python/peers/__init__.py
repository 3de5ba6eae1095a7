"""Each peer's whole job, file to file: `python -m peers.run_NAME IN_DIR KEPT_DIR CORES`.

Most peers are libraries with no pipeline of their own, so they share the fastest one that we could
write. Imports count toward a peer's time, so what only one format needs is imported on use.
"""

import sys
from pathlib import Path


def arguments() -> tuple[list[Path], Path, int]:
    """The input files, the folder for kept records (now made) and the number of cores."""
    source, kept, cores = sys.argv[1:]
    Path(kept).mkdir(parents=True)
    return sorted(Path(source).iterdir()), Path(kept), int(cores)
