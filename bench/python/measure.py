"""Runs one command and prints its wall time, CPU time and peak memory as JSON.

Node cannot ask the system what a child used. The exit status is the command's.
"""

import json
import os
import sys
import threading
import time

SAMPLE_SECONDS = 0.05
PAGE_BYTES = os.sysconf("SC_PAGE_SIZE")
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


def resident_sizes(pid: int) -> list[int]:
    """The resident bytes of a process and of each descendant. Empty where there is no /proc."""
    sizes = []
    try:
        with open(f"/proc/{pid}/statm") as statm:
            sizes.append(int(statm.read().split()[1]) * PAGE_BYTES)
        for thread in os.listdir(f"/proc/{pid}/task"):
            with open(f"/proc/{pid}/task/{thread}/children") as children:
                for child in children.read().split():
                    sizes += resident_sizes(int(child))
    except OSError:
        pass  # It ended while it was being read.
    return sizes


def watch(pid: int, samples: list[list[int]]) -> None:
    while True:
        time.sleep(SAMPLE_SECONDS)
        samples.append(resident_sizes(pid))


def main(command: list[str]) -> int:
    samples: list[list[int]] = [[0]]
    no_stdout = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start = time.perf_counter()
    pid = os.posix_spawnp(command[0], command, os.environ, file_actions=no_stdout)
    threading.Thread(target=watch, args=(pid, samples), daemon=True).start()
    # The usage covers the descendants that were waited for: CPU time summed, memory at its largest.
    _, status, usage = os.wait4(pid, 0)
    seconds = time.perf_counter() - start
    peak = usage.ru_maxrss * MAXRSS_BYTES
    figures = {
        "seconds": seconds,
        "cpuSeconds": usage.ru_utime + usage.ru_stime,
        "peakMB": peak / 1e6,
        "summedMB": max(peak, *map(sum, samples)) / 1e6,
        "processes": max(map(len, samples)),
    }
    print(json.dumps(figures))
    code = os.waitstatus_to_exitcode(status)
    return code if code >= 0 else 128 - code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
