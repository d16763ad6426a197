"""The regulator opens a set of links; every shipment then takes a shortest open path (Bouras 2019, chapter 3)."""

from typing import Any, Literal

from pydantic import Field, field_validator

from netwright_solvers.core.parameters import DemandParameters
from netwright_solvers.core.problem import Attribute, Decision, Method, Part, Problem, State, own_methods
from netwright_solvers.core.values import FLAG, IDS, NON_NEGATIVE, NUMBER, PROBABILITY, TEXT


class HazmatParameters(DemandParameters):
    ties: Literal["best", "worst"] = Field(
        "best",
        description="Among equally short paths, carriers take the safest (best) or the riskiest (worst).",
    )
    max_closed: int | None = Field(None, ge=0, description="The most links that may be closed.")
    classes: list[str] = Field(
        [], description="The materials, most dangerous first. A link may be closed to the first few of them."
    )
    max_detour: float | None = Field(
        None, ge=0, description="How much longer than its shortest a path may be: 0.25 is a quarter."
    )
    equal_lengths: bool = Field(
        False,
        description="For the published methods: add the inequality that shipments with the same ends travel "
        "equally far. It changes their speed, not the plan.",
    )

    @field_validator("classes", mode="before")
    @classmethod
    def _as_list(cls, given: Any) -> Any:
        return [] if given is None else IDS.parse(given) if isinstance(given, str | int) else given

    @field_validator("classes")
    @classmethod
    def _each_once(cls, classes: list[str]) -> list[str]:
        if twice := [name for place, name in enumerate(classes) if name in classes[:place]]:
            raise ValueError(f'it lists "{twice[0]}" twice; keep one')
        return classes


OPTIONS = {
    *("ties=worst", "max_closed", "classes", "max_detour", "equal_lengths", "rules"),
    *("link.risk_*", "link.fixed_cost", "link.pin_hazmat_open", "node.through", "demand.material"),
}
WITH_CEILINGS = {*OPTIONS, "link.max_risk"}

PROBLEM = Problem(
    name="hazmat",
    question="Which roads should be closed to dangerous goods?",
    objective="risk",
    attributes=(
        Attribute(
            "link", "length", NON_NEGATIVE, "What carriers minimise: distance, time or cost.", required=True
        ),
        Attribute(
            "link",
            "risk",
            NON_NEGATIVE,
            "The risk of one unit of volume crossing the link.",
            required=True,
            instead=("probability", "consequence"),
        ),
        Attribute("link", "probability", PROBABILITY, "The chance of an accident, where there is no risk."),
        Attribute("link", "consequence", NON_NEGATIVE, "The harm of an accident, where there is no risk."),
        Attribute("link", "risk_*", NON_NEGATIVE, "The risk for the material named after the underscore."),
        Attribute("link", "fixed_cost", NON_NEGATIVE, "The cost of keeping the link open.", default=0.0),
        Attribute("link", "max_risk", NON_NEGATIVE, "The most that volume × risk may add up to on the link."),
        Attribute("node", "through", FLAG, "Whether shipments may pass through the node.", default=True),
        Attribute("demand", "volume", NON_NEGATIVE, "How much is shipped.", required=True),
        Attribute("demand", "material", TEXT, "What is shipped; it selects the links' risk_<material>."),
    ),
    parameters=HazmatParameters,
    decisions=(
        Decision(
            "link", "open", FLAG, "Whether dangerous goods may use it.", chosen=True, usual=True, pin=FLAG
        ),
        Decision("link", "closed_to", IDS, "The classes that may not use it.", chosen=True, usual=[]),
        Decision("link", "load", NUMBER, "The volume that crosses it."),
        Decision("link", "unregulated_load", NUMBER, "The volume that crosses it with every link open."),
        Decision("link", "risk_share", NUMBER, "Its share of the plan's risk, from 0 to 1."),
        Decision("link", "added_risk", NUMBER, "Its volume × risk, less that with every link open."),
        Decision("demand", "path", IDS, "The links that the shipment takes, in order."),
        Decision("demand", "unregulated_path", IDS, "The links that it takes with every link open."),
        Decision("demand", "length", NUMBER, "The length of its path."),
        Decision(
            "demand", "detour_percent", NUMBER, "How much longer its path is than with every link open."
        ),
        Decision("demand", "risk", NUMBER, "Its volume times the risk along its path."),
        Decision("demand", "unregulated_risk", NUMBER, "Its risk with every link open."),
    ),
    states=(State("link.closed", "Closed to some or all dangerous goods.", decision="open", holds=False),),
    parts=(
        Part("search.heuristic:first_plans", covers=WITH_CEILINGS, stage="first"),
        Part("search.heuristic:improve", covers=WITH_CEILINGS, parallel=True),
        Part("search.bounding:solve", covers=OPTIONS, parallel=True, share=4),
        Part("search.few_bans:solve", covers=OPTIONS, parallel=True, share=8),
        Part("search.heuristic:fewer_bans", covers=WITH_CEILINGS, stage="last"),
    ),
    restrictions={"link.max_risk"},
    model_delay="model:delay",
    figures={
        "unregulated_risk": "Risk with no regulation",
        "risk": "Risk with this plan",
        "safest_paths_risk": "Risk if every shipment took its safest path",
        "risk_best_ties": "Risk if ties go the safest way",
        "risk_worst_ties": "Risk if ties go the riskiest way",
        "fixed_cost": "Fixed cost of the open links",
        "closed_links": "Links closed",
        "rerouted_shipments": "Shipments that change their path",
        "extra_distance_percent": "Extra distance for carriers (%)",
        "longest_detour_percent": "Longest detour of a shipment (%)",
        "links_with_more_risk": "Links whose risk rises",
    },
    methods={
        **own_methods(
            auto="Annealing, branch and bound on the links, and the model.",
            heuristic="Annealing alone.",
            model="A tree of paths from each source, with the carriers' conditions added lazily.",
        ),
        "kkt": Method("published:kkt", "One model with the carriers' duality conditions (Bouras 3.3)."),
        "bellman": Method("published:bellman", "One model with Bellman's conditions (Bouras 3.4)."),
        "path-cuts": Method("published:path_cuts", "Solve, cut off paths that are too long, repeat (CP1)."),
        "extended-cycle-cuts": Method(
            "published:extended_cycle_cuts", "Solve, cut off cycles with a new variable each, repeat (CP2)."
        ),
        "cycle-cuts": Method("published:cycle_cuts", "Solve, cut off cycles, repeat (CP3)."),
        "path-branch-and-cut": Method("published:path_branch_and_cut", "Path cuts, added lazily (B&C1)."),
        "cycle-branch-and-cut": Method("published:cycle_branch_and_cut", "Cycle cuts, added lazily (B&C2)."),
    },
)
