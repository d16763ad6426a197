"""Import a million links with Neo4j's heap held to 1 GB: `python -m benchmarks.million`."""

import csv
import os
import subprocess
import sys
import time

import psutil

from benchmarks.common import machine, scratch_server, table
from benchmarks.store import roads

LINKS = 1_000_000
HEAP = "-Xmx1g"


def main() -> None:
    os.environ["JDK_JAVA_OPTIONS"] = HEAP
    with scratch_server() as server:
        path, rows = server.home / "links.csv", roads(LINKS)
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        began = time.monotonic()
        command = subprocess.Popen([sys.executable, "-m", "netwright", "import", "million", path])
        processes = [psutil.Process(command.pid), psutil.Process(server.start().pid)]
        peaks = [0, 0]
        while command.poll() is None:
            peaks = [max(peak, item.memory_info().rss) for peak, item in zip(peaks, processes, strict=True)]
            time.sleep(0.1)
        if command.returncode:
            sys.exit(command.returncode)
        row = [
            f"{LINKS:,}",
            f"{time.monotonic() - began:.0f} s",
            *(f"{peak / 2**30:.2f} GB" for peak in peaks),
        ]
    print(table(["Links", "Time", "`netwright import`", f"Neo4j, with `{HEAP}`"], [row]), machine(), sep="\n")


if __name__ == "__main__":
    main()
