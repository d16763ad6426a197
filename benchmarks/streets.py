"""Read a street network in each map format, at two sizes: `python -m benchmarks.streets [LINKS]`.

Each reading has a process of its own, whose libraries are loaded beforehand by reading a tiny network.
"""

import math
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import geopandas
import numpy as np
import osmium
import psutil
import shapely

import netwright
from benchmarks.common import machine, table

LINKS = 200_000
BLOCK = 100.0
"""Metres between junctions."""
UTM = "EPSG:25832"
CASES = {
    "Shapefile": ("streets.shp", {}),
    "GeoPackage": ("streets.gpkg", {}),
    "GeoJSON": ("streets.geojson", {}),
    "OpenStreetMap PBF": ("streets.pbf", {}),
    "Whole streets, `--split --snap 0.5`": ("whole.gpkg", {"split": True, "snap": 0.5}),
    "PBF, `--population` of points": (
        "streets.pbf",
        {"population": "people.gpkg", "within": 300, "accident_rate": 1e-6},
    ),
}


def write_town(folder: Path, links: int) -> None:
    """An invented grid of streets, each with two bends between one junction and the next."""
    side, rng = round(math.sqrt(links / 2) + 0.5), np.random.default_rng(0)
    junctions = np.arange(side * side).reshape(side, side)
    points = np.column_stack(np.divmod(junctions.ravel(), side)) * BLOCK + (500_000, 5_500_000)
    ends = np.stack(
        [np.vstack([junctions, junctions.T])[:, part] for part in (slice(-1), slice(1, None))], -1
    )
    a, b = ends.reshape(-1, 2).T
    bends = [
        points[a] + share * (points[b] - points[a]) + rng.uniform(-9, 9, (len(a), 2)) for share in (0.3, 0.7)
    ]
    points = np.vstack([points, *bends])
    blocks = np.column_stack(
        [a, side * side + np.arange(len(a)), side * side + len(a) + np.arange(len(a)), b]
    )
    streets = np.hstack([blocks[:, :3].reshape(2 * side, -1), ends[:, -1, 1:]])

    def frame(lines: np.ndarray) -> geopandas.GeoDataFrame:
        columns = {
            "name": [f"Street {n // 50}" for n in range(len(lines))],
            "oneway": rng.choice([*"BBBBFT"], len(lines)),
        }
        return geopandas.GeoDataFrame(columns, geometry=shapely.linestrings(points[lines]), crs=UTM)

    folder.mkdir()
    for name in ("streets.shp", "streets.gpkg"):
        frame(blocks).to_file(folder / name)
    frame(blocks).to_crs(4326).to_file(folder / "streets.geojson", COORDINATE_PRECISION=7)
    frame(streets).to_file(folder / "whole.gpkg")
    places = geopandas.GeoSeries(shapely.points(points), crs=UTM)
    geopandas.GeoDataFrame(
        {"population": rng.integers(0, 90, side * side)}, geometry=places[: side * side]
    ).to_file(folder / "people.gpkg")
    with osmium.SimpleWriter(folder / "streets.pbf") as writer:
        for id_, place in enumerate(places.to_crs(4326).get_coordinates().to_numpy().tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=id_, location=tuple(place)))
        for id_, nodes in enumerate((streets + 1).tolist(), 1):
            writer.add_way(osmium.osm.mutable.Way(id=id_, nodes=nodes, tags={"highway": "residential"}))


def measure(tiny: Path, folder: Path, name: str, options: dict) -> tuple[int, float, float]:
    """The links, the seconds of processor time, and the MB by which the process grew at its peak."""

    def read(at: Path) -> netwright.Network:
        people = {"population": at / options["population"]} if "population" in options else {}
        return netwright.read(at / name, **options | people)

    read(tiny)
    memory, began = psutil.Process().memory_info().rss, time.process_time()
    links = len(read(folder).links)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return links, time.process_time() - began, (peak - memory) / 2**20


def main() -> None:
    most = int(sys.argv[1]) if sys.argv[1:] else LINKS
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        sizes = {Path(scratch, str(links)): links for links in (50, most // 4, most)}
        list(pool.map(write_town, sizes, sizes.values()))
        tiny, *folders = sizes
        rows = []
        for title, case in CASES.items():
            small, large = (pool.submit(measure, tiny, folder, *case).result() for folder in folders)
            growth = (f"{large[part] / small[part]:.1f}" for part in range(3))
            rows.append([title, f"{large[0]:,}", f"{large[1]:.1f} s", f"{large[2]:,.0f} MB", *growth])
    print(table(["Source", "Links", "Time", "Memory", "× links", "× time", "× memory"], rows))
    print(f"The ratios are to a network a quarter of the size. {machine()}")


if __name__ == "__main__":
    main()
