"""Each link gets at most one type of card; every demand then takes a shortest path by the cards' metrics (Lee)."""

from pydantic import Field, field_validator

from netwright_solvers.core.parameters import DemandParameters, Parameters
from netwright_solvers.core.problem import Attribute, Decision, Method, Part, Problem, State, own_methods
from netwright_solvers.core.values import IDS, NON_NEGATIVE, NUMBER, TEXT

NONE = "none"
"""How a pin says that a link gets no card."""


class LinkType(Parameters):
    name: str = Field(min_length=1, description="What plans and pins call it.")
    cost: float = Field(ge=0, le=1e15, description="The cost of fitting it to one link.")
    metric: float = Field(gt=0, description="What routing counts for a link that has it.")
    capacity: float = Field(gt=0, description="The traffic that it carries, both directions together.")
    cost_per_length: float | None = Field(
        None, ge=0, le=1e15, description="Its further cost for each unit of a link's length."
    )


class EquipmentParameters(DemandParameters):
    types: list[LinkType] = Field(
        min_length=1,
        max_length=60,
        description='The catalogue, such as [{"name": "10G", "cost": 4, "metric": 10, "capacity": 10}].',
    )
    cost_per_length: float = Field(
        0.0, ge=0, le=1e15, description="The cost for each unit of length, for types that give none."
    )
    unique_paths: bool = Field(
        False, description="Forbid equally short paths, so that routers can only do what the plan says."
    )

    @field_validator("types")
    @classmethod
    def _names_tell_types_apart(cls, types: list[LinkType]) -> list[LinkType]:
        names = [item.name for item in types]
        for name in names:
            if name.strip().lower() == NONE:
                raise ValueError(f'"{name}" stands for a link without a card, so rename that type')
            if names.count(name) > 1:
                raise ValueError(f'two types are called "{name}", so rename one')
        return types


OPTIONS = {"cost_per_length", "unique_paths", "link.length", "link.pin_equipment_type", "rules"}

PROBLEM = Problem(
    name="equipment",
    question="Which line card should each link get?",
    objective="cost",
    attributes=(
        Attribute("link", "length", NON_NEGATIVE, "Needed only where there is a cost_per_length."),
        Attribute("demand", "volume", NON_NEGATIVE, "The traffic, which stays on one path.", required=True),
    ),
    parameters=EquipmentParameters,
    decisions=(
        Decision("link", "type", TEXT, "The name of the type fitted, if any.", chosen=True, pin=TEXT),
        Decision("link", "load", NUMBER, "The traffic on it, both directions together."),
        Decision("link", "utilization", NUMBER, "Its load over its type's capacity, from 0 to 1."),
        Decision("link", "cost", NUMBER, "What its type costs on this link."),
        Decision("demand", "path", IDS, "The links that the demand takes, in order.", chosen=True),
    ),
    states=(State("link.fitted", "Fitted with any type.", decision="type"),),
    parts=(
        Part("search.heuristic:first_plans", covers=OPTIONS, stage="first"),
        Part("search.tree:on_listed_paths", covers=OPTIONS, parallel=True, share=8),
        Part("search.tree:by_column_generation", covers=OPTIONS, parallel=True, share=8),
        Part("search.heuristic:improve", covers=OPTIONS, parallel=True),
        Part("search.heuristic:improve_beside_passes", covers=OPTIONS, share=4),
    ),
    figures={
        "largest_everywhere_cost": "Cost of the largest type on every link",
        "cost": "Cost of this plan",
        "fitted_links": "Links fitted",
        "peak_utilization_percent": "Utilisation of the fullest link (%)",
        "tied_demands": "Demands with several shortest paths",
    },
    methods={
        **own_methods(
            auto="The model, simulated annealing, and branch and bound over the links' types.",
            heuristic="Simulated annealing alone.",
            model="Network design with cut-set inequalities, and lazy conflicts for the shortest paths.",
        ),
        "primal-dual": Method(
            "published:primal_dual", "One model with each demand's distance labels (Lee, 1 to 10)."
        ),
        "primal-dual-plain": Method("published:primal_dual_plain", "The same without inequality 10."),
    },
)
