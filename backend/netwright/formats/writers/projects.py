"""A build plan as a table with a row for each project, built or not."""

from datetime import date
from typing import Any

from netwright.formats.writers.columns import Export
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Column
from netwright_solvers.core.values import IDS

COLUMNS = (
    *("project", "built", "start", "ready", "start_date", "ready_date", "crew", "duration", "cost", "worth"),
    *("exact", "pinned", "after", "closes", "links", "reason"),
)


def has_projects(export: Export) -> bool:
    return bool(export.plan and "builds" in export.plan.summary)


def projects_of(export: Export) -> list[dict[str, Any]]:
    """The builds in order of start, and then what is left out."""
    if not export.plan or not has_projects(export):
        what = f"This {export.plan.problem} plan has" if export.plan else "A network alone has"
        raise InputError(f"{what} no projects to list. Write it as .xlsx or .csv.")
    builds = export.plan.summary["builds"]
    rows = [
        build
        | {
            "built": True,
            "duration": build["ready"] - build["start"],
            "worth": build.get("worth", build["adds"]),
        }
        | {name: build[name] and date.fromisoformat(build[name]) for name in ("start_date", "ready_date")}
        | {"after": build["after"] if "after" in build else _waits_for(export.network, build, builds)}
        | {"closes": [*build.get("closes", ())]}
        for build in builds
    ]
    rows += [project | {"built": False} for project in export.plan.summary.get("left_out", ())]
    return [row | {"project": row["name"]} for row in rows]


def project_columns(export: Export) -> dict[str, Column]:
    """Lists have semicolons between their items, as they have when they are read."""
    rows = projects_of(export)
    cells = {name: [row.get(name) for row in rows] for name in COLUMNS}
    return {
        name: [("; ".join(cell) or None) if isinstance(cell, list) else cell for cell in column]
        for name, column in cells.items()
    }


def _waits_for(network: Network, build: dict[str, Any], builds: list[dict[str, Any]]) -> list[str]:
    """For a stored plan whose summary does not say."""
    links, given = network.links, IDS.parse_column(network.links.column("after"))[0]
    named = {name for id_ in build["links"] if id_ in links.row_of for name in given[links.row_of[id_]] or ()}
    return [other["name"] for other in builds if named & {other["name"], *other["links"]}]
