"""Give links whole-number flows that feed every node and connect them all (Sun, Zhao and Chen 2019)."""

from pydantic import Field

from netwright_solvers.core.parameters import ProblemParameters
from netwright_solvers.core.problem import Attribute, Decision, Method, Part, Problem, State, own_methods
from netwright_solvers.core.values import NON_NEGATIVE, NUMBER, WHOLE


class SupplyParameters(ProblemParameters):
    tree: bool = Field(False, description="Whether the links with flow must form a tree, with no cycle.")


OPTIONS = {"tree", "link.pin_supply_flow"}

PROBLEM = Problem(
    name="supply",
    question="Which connected network feeds every site at the least cost?",
    objective="cost",
    attributes=(
        Attribute(
            "link", "cost", NON_NEGATIVE, "The cost of one unit of flow.", required=True, instead=("length",)
        ),
        Attribute("link", "length", NON_NEGATIVE, "The cost of one unit of flow, where there is no cost."),
        Attribute(
            "node", "demand", NON_NEGATIVE, "The least that its links' flows add up to.", required=True
        ),
    ),
    parameters=SupplyParameters,
    decisions=(
        Decision(
            "link", "flow", WHOLE, "The units that it gives to each end.", chosen=True, usual=0, pin=WHOLE
        ),
        Decision("link", "spend", NUMBER, "Its cost times its flow."),
        Decision("node", "supplied", WHOLE, "The sum of its links' flows."),
        Decision("node", "surplus", NUMBER, "What it gets beyond its demand."),
    ),
    states=(State("link.used", "Links with flow", decision="flow"),),
    parts=(
        Part("search.heuristic:first_plans", covers=OPTIONS, stage="first"),
        Part("search.sifting:solve", covers=OPTIONS, share=3),
        Part("search.kernel_search:solve", covers={*OPTIONS, "rules"}),
    ),
    figures={
        "cost": "Cost of this plan",
        "shortest_tree_cost": "Cost of the shortest tree, each site topped up by its cheapest link",
        "links_used": "Links with flow",
        "connecting_links": "Links with a single unit of flow",
        "total_flow": "Flow on all links",
        "surplus": "Supply beyond demand",
    },
    methods={
        **own_methods(
            auto="The model, sifting on the promising links, and plans from linear programmes.",
            heuristic="Rounded linear programmes; with rules, the model on a few links.",
            model="Whole flows over a spanning tree, with lazy subtour elimination.",
        ),
        "connectivity-cuts": Method(
            "published:connectivity_cuts", "Flows, with a lazy cut for each island (M1)."
        ),
        "subtour": Method("published:subtour", "A tree by lazy subtour elimination (M2)."),
        "cutset": Method("published:cutset", "A tree by lazy cut-sets (M3)."),
        "martin": Method("published:martin", "A tree by Martin's compact model (M4)."),
    },
)
