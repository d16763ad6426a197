"""Twenty readers of the API, without a solve and during one: `python -m benchmarks.service [SECONDS]`."""

import os
import random
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netwright
from benchmarks.common import machine, scratch_server, table
from tests.networks import hard_roads
from tests.service import Service

READERS = 20
PAUSE = 0.25
"""The mean wait between a reader's requests. Without one, the readers alone would keep both cores busy."""


def read_for(service: Service, paths: list[str], seconds: float) -> tuple[list[float], int]:
    """Every request's latency, and how many failed."""
    deadline = time.monotonic() + seconds

    def reader(seed: int) -> list[tuple[float, bool]]:
        draw, results = random.Random(seed), []
        while time.monotonic() < deadline:
            time.sleep(draw.uniform(0, 2 * PAUSE))
            began = time.perf_counter()
            try:
                fine = service.call("GET", draw.choice(paths)).status == 200
            except OSError:
                fine = False
            results.append((time.perf_counter() - began, fine))
        return results

    with ThreadPoolExecutor(READERS) as pool:
        results = [result for some in pool.map(reader, range(READERS)) for result in some]
    return [latency for latency, _ in results], sum(not fine for _, fine in results)


def main(seconds: float) -> None:
    with scratch_server() as server, netwright.connect() as store:
        store.import_network("read", netwright.read("example:river-city"))
        store.import_network("solved", hard_roads())
        plan = store.plan("hazmat", "read", time_limit=10)
        with Service(dict(os.environ), Path(server.home) / "serve.log") as service:
            job = service.submit(problem="hazmat", network="read", time_limit=10, publish=False)
            service.ended(job)
            paths = [
                "health",
                "problems",
                "networks/read",
                "plans?network=read",
                f"plans/{plan.id}",
                f"jobs/{job}",
            ]
            read_for(service, paths, seconds / 2)  # Until Neo4j's own compiler has settled.
            idle = read_for(service, paths, seconds)
            job = service.submit(problem="hazmat", network="solved", time_limit=10 * seconds)
            service.job_when(job, lambda now: now["objective"])
            busy = read_for(service, paths, seconds)
            began = time.monotonic()
            if service.call("DELETE", f"jobs/{job}").json["state"] != "running":
                raise SystemExit("The solve ended before the readers did.")
            service.ended(job)
            cancelled = time.monotonic() - began

    def p95(latencies: list[float]) -> float:
        return statistics.quantiles(latencies, n=20)[-1]

    rows = [
        [
            label,
            f"{len(times):,}",
            errors,
            f"{1e3 * statistics.median(times):.0f} ms",
            f"{1e3 * p95(times):.0f} ms",
        ]
        for label, (times, errors) in (("Without a solve", idle), ("During a solve", busy))
    ]
    print(table(["", "Requests", "Errors", "Median", "p95"], rows))
    print(f"p95 during a solve is {p95(busy[0]) / p95(idle[0]):.2f}× that without; {machine()}.")
    print(f"The cancelled job had stored its plan after {cancelled:.1f} s.")
    sys.exit(1 if idle[1] or busy[1] else 0)


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60)
