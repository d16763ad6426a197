"""The regulator opens a set of links; every shipment then takes a shortest open path (Bouras 2019, chapter 3)."""

from typing import Literal

from pydantic import Field

from netwright_solvers.core.parameters import DemandParameters
from netwright_solvers.core.problem import Attribute, Decision, Method, Problem, State
from netwright_solvers.core.values import FLAG, IDS, NON_NEGATIVE, NUMBER, POSITIVE, PROBABILITY, TEXT


class HazmatParameters(DemandParameters):
    ties: Literal["best", "worst"] = Field(
        "best",
        description="Among equally short paths, carriers take the safest (best) or the riskiest (worst).",
    )
    max_closed: int | None = Field(None, ge=0, description="The most links that may be closed.")
    equal_lengths: bool = Field(
        False,
        description="For the published methods: add the inequality that shipments with the same ends travel "
        "equally far. It changes their speed, not the plan.",
    )


PROBLEM = Problem(
    name="hazmat",
    question="Which roads should be closed to dangerous goods?",
    objective="risk",
    attributes=(
        Attribute(
            "link", "length", POSITIVE, "What carriers minimise: distance, time or cost.", required=True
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
        Attribute("node", "through", FLAG, "Whether shipments may pass through the node.", default=True),
        Attribute("demand", "volume", NON_NEGATIVE, "How much is shipped.", required=True),
        Attribute("demand", "material", TEXT, "What is shipped; it selects the links' risk_<material>."),
    ),
    parameters=HazmatParameters,
    decisions=(
        Decision(
            "link", "open", FLAG, "Whether dangerous goods may use it.", chosen=True, usual=True, pin=FLAG
        ),
        Decision("link", "load", NUMBER, "The volume that crosses it."),
        Decision("link", "unregulated_load", NUMBER, "The volume that crosses it with every link open."),
        Decision("link", "risk_share", NUMBER, "Its share of the plan's risk, from 0 to 1."),
        Decision("demand", "path", IDS, "The links that the shipment takes, in order."),
        Decision("demand", "unregulated_path", IDS, "The links that it takes with every link open."),
        Decision("demand", "length", NUMBER, "The length of its path."),
        Decision("demand", "risk", NUMBER, "Its volume times the risk along its path."),
        Decision("demand", "unregulated_risk", NUMBER, "Its risk with every link open."),
    ),
    states=(State("link.closed", "Closed to dangerous goods.", decision="open", holds=False),),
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
    },
    methods={
        "auto": Method("exact:solve", "Annealing, and branch and bound on the links.", published=False),
        "heuristic": Method("heuristic:solve", "Annealing alone.", exact=False, published=False),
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
