"""datatrove's four MinHash stages at their defaults: 14 bands of 8 rows, English word 5-grams."""

from datatrove.executor.local import LocalPipelineExecutor
from datatrove.pipeline.dedup.minhash import (
    MinhashConfig,
    MinhashDedupBuckets,
    MinhashDedupCluster,
    MinhashDedupFilter,
    MinhashDedupSignature,
)
from datatrove.pipeline.readers import JsonlReader
from datatrove.pipeline.writers import JsonlWriter

from peers import arguments


def main() -> None:
    files, kept, cores = arguments()

    def folder(name: str) -> str:
        return str(kept.parent / name)

    def stage(name: str, tasks: int, *steps: object) -> None:
        LocalPipelineExecutor(
            pipeline=list(steps),
            tasks=tasks,
            workers=cores,
            logging_dir=folder(f"{name}-logs"),
            # Forked workers need no imports of their own, and their CPU time is counted.
            start_method="fork",
        ).run()

    source = str(files[0].parent)
    signatures, pairs, removals = folder("signatures"), folder("pairs"), folder("removals")
    stage("sketch", len(files), JsonlReader(source), MinhashDedupSignature(signatures))
    stage("bucket", MinhashConfig().num_buckets, MinhashDedupBuckets(signatures, pairs))
    stage("cluster", 1, MinhashDedupCluster(pairs, removals))
    writer = JsonlWriter(str(kept), compression=None)
    stage("write", len(files), JsonlReader(source), MinhashDedupFilter(removals), writer)


if __name__ == "__main__":
    main()
