"""What somebody asks to have planned, and the part of a stored network that it comes to."""

from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Field

from netwright.graph.aliases import Aliases
from netwright.graph.database import Database
from netwright.graph.pull import MAPPED_SHAPE, Pulled
from netwright.graph.selection import select_links
from netwright.planning.parts import part, without_dependants
from netwright_solvers.core.errors import InputError, Message, choices, listing
from netwright_solvers.core.inputs import with_pins
from netwright_solvers.core.network import Network, adapt, attribute_key, with_columns
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import fault_in_rows
from netwright_solvers.core.values import LIMIT, NUMBER


class Request(Settings):
    problem: str = Field(description="The problem to solve.")
    network: str = Field(description="The name of a stored network.")
    params: dict[str, Any] = Field({}, description="The problem's parameters.")
    where: str | None = Field(None, description="A Cypher condition on a link l and its ends a and b.")
    mapping: dict[str, str] = Field({}, description="By KIND.ATTRIBUTE, the attribute to read it from.")
    defaults: dict[str, Any] = Field({}, description="By KIND.ATTRIBUTE, the value where it is missing.")
    pins: dict[str, Any] = Field({}, description="By KIND:ID, a pin for this plan alone; null lifts one.")
    without: list[str] = Field([], description="What if these links were out?")
    scale: dict[str, Annotated[float, Field(ge=0)]] = Field(
        {}, description="What if each KIND.ATTRIBUTE were multiplied by this?"
    )
    hold_started: bool = Field(
        False,
        description="Pin the work that the published plan starts before as_of, so that it is not planned again.",
    )
    publish: bool = Field(True, description="Publish the plan. A what-if is never published.")

    @property
    def what_if(self) -> bool:
        return bool(self.without or self.scale)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", include=set(Request.model_fields))

    def unpublished(self) -> Self:
        return self.model_copy(update={"publish": False})

    def question(self) -> str:
        """The same for two requests that give a solver the same input."""
        return self.model_dump_json(exclude={*Settings.model_fields, "publish"})

    def selected(self, database: Database) -> set[str] | None:
        """The links that `where` picks. The user's Cypher runs apart, in a transaction that cannot write."""
        return select_links(database, self.network, self.where, self.mapping) if self.where else None

    def aliases(self, pulled: Pulled) -> Aliases:
        attached = pulled.record.attachment.mapping if pulled.record.attachment else {}
        mapping = {key: name for key, name in attached.items() if key not in MAPPED_SHAPE} | self.mapping
        return Aliases(mapping, [problem_named(self.problem)])

    def applied_to(self, pulled: Pulled, selected: set[str] | None) -> Network:
        problem, aliases = problem_named(self.problem), self.aliases(pulled)
        network = adapt(pulled.network, self.mapping, aliases.spread(self.defaults))
        network = whole = with_pins(problem, network, self.pins)
        if unknown := [id_ for id_ in self.without if id_ not in network.links.row_of]:
            raise InputError(
                Message(
                    f"there is no link {listing(unknown)}. The links are {listing(network.links.ids)}.",
                    option="--without",
                )
            )
        if selected is not None:
            rows = [row for row, element in enumerate(pulled.elements["link"]) if element in selected]
            if not rows:
                raise InputError(
                    Message(
                        "the condition selects no link.",
                        option=f"--where {self.where!r}",
                        command=f"See: netwright networks show {self.network}",
                    )
                )
            network = part(network, rows)
        if out := set(self.without):
            rows = [row for row, id_ in enumerate(network.links.ids) if id_ not in out]
            network = replace(network, links=network.links.take(rows))
        network = without_dependants(problem, whole, network)
        for key, factor in aliases.spread(self.scale).items():
            network = _scaled(network, key, factor)
        return network


def _scaled(network: Network, key: str, factor: float) -> Network:
    kind, name = attribute_key(key)
    table = network[kind]
    if name not in table.columns:
        raise InputError(
            Message(f'no {kind} has "{name}". {choices(name, list(table.columns))}', option=f"--scale {key}")
        )
    given = table.columns[name]
    numbers, bad = NUMBER.parse_column(given)
    if bad := [row for row in bad if LIMIT.parse_column([given[row]])[1]]:  # Unlimited stays unlimited.
        raise InputError(fault_in_rows(table, kind, bad, NUMBER.complaint(name, given[bad[0]])))
    # To 15 digits, so that 1.1 × 3 is the decimal 3.3 and ties stay ties.
    scaled = [
        old if n is None else float(f"{n * factor:.15g}") for old, n in zip(given, numbers, strict=True)
    ]
    return with_columns(network, kind, {name: scaled})
