"""What a reading found and guessed, and what the network is ready for."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from netwright.formats.context import Context
from netwright.formats.exact import type_of
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import InputError, Message, parts_of, with_parts
from netwright_solvers.core.inputs import matrix_names
from netwright_solvers.core.near_misses import near_misses
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import DemandParameters
from netwright_solvers.core.plan import json_ready
from netwright_solvers.core.registry import problems
from netwright_solvers.core.replay import Case
from netwright_solvers.core.tables import KINDS, Kind
from netwright_solvers.core.values import as_text, plain


@dataclass(frozen=True)
class Report:
    network: Network
    files: list[dict[str, Any]]
    """For each file or worksheet: its format, encoding, separator, decimal mark and columns."""

    def to_dict(self) -> dict[str, Any]:
        """The report as `inspect --json` prints it."""
        network, states = self.network, readiness(self.network)
        # A problem that lacks only parameters is one that the user may well be about to solve.
        likely = [
            p for p in problems() if all(lack["parameter"] for lack in states[p.name].get("lack_parts", ()))
        ]
        doubts = (warning for problem in likely for warning in near_misses(problem, network))
        return {
            "nodes": len(network.nodes),
            "links": len(network.links),
            "demands": len(network.demands),
            "one_way_links": int(network.links.directed.sum()),
            "components": components(network),
            **with_parts([*network.warnings, *doubts]),
            "matrices": matrix_names(network),
            "attributes": {kind: list(network[kind].columns) for kind in KINDS},
            "units": network.units,
            "params": json_ready(plain(network.params)),
            "files": self.files,
            "problems": states,
        }


def components(network: Network) -> int:
    """The number of parts that no link joins, whichever way it runs."""
    from scipy.sparse import coo_array, csgraph

    links, size = network.links, len(network.nodes)
    joins = coo_array((np.ones(len(links)), (links.source, links.target)), shape=(size, size))
    return int(csgraph.connected_components(joins, directed=False)[0]) if size else 0


def readiness(network: Network) -> dict[str, dict[str, Any]]:
    """For each problem, whether it could be solved as the network stands, and what it lacks if not."""
    found: dict[str, dict[str, Any]] = {}
    matrices = matrix_names(network)
    for problem in problems():
        lacks: list[str] = []
        params = {}
        if getattr(problem.parameters, "needs_demands", False) and not len(network.demands):
            lacks.append(Message("There are no demands.", command="Add them with --demands FILE."))
        elif issubclass(problem.parameters, DemandParameters) and matrices and "matrix" not in network.params:
            params["matrix"] = matrices[0]  # Which one to plan for is asked when planning.
        try:
            Case.of(problem, network, params)
        except InputError as error:
            lacks = [*error.faults, *lacks]
        found[problem.name] = {"ready": not lacks, "lacks": lacks}
        if lacks:
            found[problem.name]["lack_parts"] = [parts_of(lack) for lack in lacks]
    return found


def describe_columns(sheet: Sheet, kind: Kind, context: Context) -> None:
    described = context.guesses.setdefault(sheet.file, {}).setdefault("columns", [])
    for name, values in sheet.columns.items():
        if samples := list(islice((value for value in values if value is not None), 100)):
            type_name = "list" if isinstance(samples[0], list) else type_of(samples)
            described.append(
                {
                    "kind": kind,
                    "column": sheet.headers[name],
                    "attribute": name,
                    "type": "text" if type_name == "json" else type_name,
                    "missing": values.count(None),
                    "samples": list(dict.fromkeys(as_text(value)[:60] for value in samples))[:3],
                }
            )
