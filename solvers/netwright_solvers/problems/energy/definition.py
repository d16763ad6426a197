"""The operator puts equipment to sleep; routing then follows its own rule (Bouras 2019, chapter 4)."""

from typing import Any, Literal

from pydantic import Field, field_validator

from netwright_solvers.core.parameters import DemandParameters
from netwright_solvers.core.problem import Attribute, Decision, Method, Part, Problem, State, own_methods
from netwright_solvers.core.values import FLAG, IDS, NON_NEGATIVE, NUMBER, NUMBERS, POSITIVE, TEXT, ValueType

NAMES = ValueType(
    "text",
    "names with semicolons between them",
    lambda value: ";".join(IDS.parse(value)) if isinstance(value, list | tuple) else TEXT.parse(value),
)


class EnergyParameters(DemandParameters):
    routing: Literal["multipath", "single-path", "ecmp"] = Field(
        "multipath",
        description="How traffic finds its way: split freely for the least total utilisation (multipath), "
        "on one path a demand (single-path), or equally over shortest paths, as in OSPF and IS-IS (ecmp).",
    )
    link_sleep: bool = Field(True, description="Whether a link may sleep while both its routers are awake.")
    max_utilization: float = Field(
        1.0, gt=0, le=1, description="The share of each link's capacity that traffic may use, up to 1."
    )
    redundant: bool = Field(
        False,
        description="No single link failure may cut off traffic that it would not with everything awake.",
    )
    front: int = Field(
        0, ge=0, le=100, description="Points to compute on the trade-off between power and total utilisation."
    )
    survive: list[Literal["links", "routers", "groups"]] = Field(
        [],
        description="The failures after which the traffic must still fit: links, routers or groups (by srlg).",
    )
    failure_utilization: float = Field(
        1.0, gt=0, description="The share of each link's capacity that traffic may use after such a failure."
    )
    matrices: list[str] | Literal["all"] = Field(
        [], description="Several sets of demands that one plan must fit, in place of matrix; or all."
    )

    @field_validator("survive", "matrices", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        if given is None or given == "all":
            return given or []
        return IDS.parse(given) if isinstance(given, str | int | float) else given

    @field_validator("survive", "matrices")
    @classmethod
    def _in_order(cls, given: Any) -> Any:
        return given if given == "all" else sorted(set(given))

    def several_matrices(self, known: list[str]) -> list[str]:
        return known if self.matrices == "all" else self.matrices


OPTIONS = {
    *("routing=single-path", "routing=ecmp", "link_sleep", "max_utilization", "redundant", "front", "rules"),
    *("survive", "failure_utilization", "link.srlg", "matrices", "demand.matrix"),
    *("link.power", "link.power_per_unit", "link.metric", "link.pin_energy_awake", "node.pin_energy_awake"),
}


PROBLEM = Problem(
    name="energy",
    question="Which routers and links may sleep?",
    objective="power",
    attributes=(
        Attribute("node", "power", NON_NEGATIVE, "What the router draws while awake.", required=True),
        Attribute("link", "capacity", NON_NEGATIVE, "What it can carry in each direction.", required=True),
        Attribute("link", "power", NON_NEGATIVE, "What the link draws while awake.", default=0.0),
        Attribute("link", "power_per_unit", NON_NEGATIVE, "What each unit of its traffic adds.", default=0.0),
        Attribute(
            "link", "metric", POSITIVE, "Its length for ecmp; by default the largest capacity ÷ its own."
        ),
        Attribute(
            "link", "srlg", NAMES, "Its shared-risk groups, whose links fail together.", when="survive"
        ),
        Attribute("demand", "volume", NON_NEGATIVE, "The traffic, in the unit of capacity.", required=True),
        Attribute("demand", "matrix", TEXT, "The set of demands that it belongs to.", when="matrices"),
    ),
    parameters=EnergyParameters,
    decisions=(
        Decision("node", "awake", FLAG, "Whether the router is awake.", chosen=True, usual=True, pin=FLAG),
        Decision("link", "awake", FLAG, "Whether the link is awake.", chosen=True, usual=True, pin=FLAG),
        Decision("link", "load_forward", NUMBER, "The traffic from its source to its target."),
        Decision("link", "load_backward", NUMBER, "The traffic from its target to its source."),
        Decision("link", "utilization", NUMBER, "The load of its busier direction ÷ its capacity."),
        Decision("link", "critical", FLAG, "Whether its failure would cut traffic off."),
        Decision("link", "worst_utilization", NUMBER, "Its highest utilisation after a failure."),
        Decision("link", "worst_failure", TEXT, "The failure that causes it."),
        Decision("demand", "links", IDS, "The links that carry the demand.", hint=True),
        Decision("demand", "shares", NUMBERS, "The share of the demand on each of those links, from 0 to 1."),
    ),
    states=(
        State("link.asleep", "Links asleep.", decision="awake", holds=False),
        State("node.asleep", "Routers asleep.", decision="awake", holds=False),
    ),
    parts=(
        Part("search.heuristic:first_plans", covers=OPTIONS, stage="first"),
        Part("search.tree:solve", covers=OPTIONS, parallel=True, share=3),
        Part("search.heuristic:improve", covers=OPTIONS, parallel=True, share=2.5),
        Part(
            "search.dreyfus_wagner:solve",
            covers=OPTIONS - {"link.power_per_unit", "redundant", "survive"},
            share=15,
        ),
    ),
    model_delay="model:delay",
    slow_replay={"routing=single-path"},
    figures={
        "all_awake_power": "Power with everything awake",
        "power": "Power with this plan",
        "saving_percent": "Power saved (%)",
        "sleeping_nodes": "Routers asleep",
        "sleeping_links": "Links asleep",
        "peak_utilization_percent": "Utilisation of the busiest link (%)",
        "worst_failure_utilization_percent": "Utilisation after the worst failure (%)",
        "worst_failure": "The worst failure",
        "critical_links": "Links whose failure would cut traffic off",
        "all_awake_critical_links": "Such links with everything awake",
    },
    methods={
        **own_methods(
            auto="The model, simulated annealing, and branch and bound with Lagrangian bounds.",
            heuristic="A greedy pass and simulated annealing.",
            model="A directed Steiner forest and cut sets, with lazy cuts from the real routing.",
        ),
        "kkt": Method("published:kkt", "One model with the routing's optimality conditions (Bouras 4.3)."),
        "residual": Method(
            "published:residual", "One model that forbids negative residual cycles (Bouras 4.7)."
        ),
        "flow-cuts": Method(
            "published:flow_cuts", "Solve, cut off a flow that routing would not choose, repeat (CP-FC)."
        ),
        "flow-branch-and-cut": Method(
            "published:flow_branch_and_cut", "The same cuts, as lazy constraints (B&C-FC)."
        ),
    },
)
