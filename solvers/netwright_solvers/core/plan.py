"""What a solve gives back."""

from dataclasses import dataclass, field, fields
from datetime import date
from enum import StrEnum
from typing import Any

from netwright_solvers.core.errors import InputError, parts_of
from netwright_solvers.core.frames import frame_of, kind_of
from netwright_solvers.core.network import Network, columns_of, shapes_of
from netwright_solvers.core.tables import Kind
from netwright_solvers.core.values import figure

ById = dict[str, dict[str, Any]]


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class StoppedBy(StrEnum):
    TIME_LIMIT = "time_limit"
    CANCELLED = "cancelled"


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """|objective − bound| ÷ |objective|, where that means something."""
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """A status, an objective, a bound, and the decisions for each link, node and demand by id."""

    problem: str
    method: str
    status: Status
    stopped_by: StoppedBy | None = None
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    links: ById = field(default_factory=dict)
    nodes: ById = field(default_factory=dict)
    demands: ById = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)
    explanation: str | None = None
    params: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    @property
    def found(self) -> bool:
        """Whether there are decisions to act on."""
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    def __getitem__(self, kind: Kind) -> ById:
        return {"node": self.nodes, "link": self.links, "demand": self.demands}[kind]

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective {figure(self.objective)}"
        gap = f", gap {self.gap:.2%}" if self.status is Status.FEASIBLE and self.gap is not None else ""
        return f"<Plan for {self.problem}: {self.status}{objective}{gap}>"

    def to_frame(
        self, table: str = "links", network: Network | None = None, *, geometry: bool = False
    ) -> Any:
        """The decisions on the links, nodes or demands, as a pandas frame indexed by id.

        With the `network`, its ends and attributes stand beside them, and `geometry` gives a GeoDataFrame.
        """
        kind = kind_of(table)
        if geometry and not network:
            raise InputError("A plan has no coordinates. Give its network too: to_frame(table, network, …).")
        by_id = self[kind]
        names = dict.fromkeys(name for decisions in by_id.values() for name in decisions)
        given = columns_of(network, kind) if network else {"id": list(by_id)}
        columns = {f"{name}_original" if name in names else name: values for name, values in given.items()}
        columns |= {name: [by_id.get(id_, {}).get(name) for id_ in given["id"]] for name in names}
        return frame_of(columns, shapes_of(network, kind) if network and geometry else None)

    def to_dict(self) -> dict[str, Any]:
        """The plan as `--json` prints it."""
        document = {}
        for item in fields(self):
            document[item.name] = json_ready(getattr(self, item.name))
            if item.name == "bound":
                document["gap"] = self.gap
        return document | {"warning_parts": [parts_of(warning) for warning in self.warnings]}


def json_ready(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    if isinstance(value, StrEnum):
        return value.value
    return value.isoformat() if isinstance(value, date) else value
