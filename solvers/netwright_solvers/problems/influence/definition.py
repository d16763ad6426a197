"""A message flips on negative links, and the first version to arrive stays (Bouras 2019, chapter 5)."""

from typing import Any, Literal

from pydantic import Field

from netwright_solvers.core.parameters import ProblemParameters
from netwright_solvers.core.problem import Attribute, Decision, Method, Part, Problem, State, own_methods
from netwright_solvers.core.values import FLAG, NON_NEGATIVE, NUMBER, POSITIVE, TEXT, ValueType


def _sign(value: Any) -> float:
    """1, -1 or 0. Only the sign is kept, so a rating that goes from 3 to 4 leaves a plan fresh."""
    if isinstance(value, str):
        value = value.strip().replace("−", "-").replace("–", "-")
        value = {"+": 1, "-": -1}.get(value, value)
    number = NUMBER.parse(value)
    return float((number > 0) - (number < 0))


SIGN = ValueType("number", "a positive or negative number, + or -", _sign)


class InfluenceParameters(ProblemParameters):
    ties: Literal["best", "flipped"] = Field(
        "best",
        description="Where both versions arrive at once, a node keeps the one that is best overall (best) "
        "or the flipped one (flipped).",
    )
    budget: float | None = Field(None, ge=0, description="The most that the seeds may cost together.")
    max_seeds: int | None = Field(None, ge=0, description="The most seeds that may be chosen.")
    state_by: Literal["last-link", "parity"] = Field(
        "last-link",
        description="Published models only: a node's version follows from its last link (Λ₁) "
        "or from the number of negative links on its path (Λ₂).",
    )
    inequalities: bool = Field(False, description="Published models only: add the valid inequalities.")
    reductions: bool = Field(True, description="Published models only: drop arcs off the shortest paths.")


PLAIN = {
    "ties=flipped",
    "link.delay",
    "node.pin_influence_seed",
    "state_by=parity",
    "inequalities",
    "reductions",
}
"""The options under which each component is a problem of its own."""

OPTIONS = {*PLAIN, "budget", "max_seeds", "rules"}

PROBLEM = Problem(
    name="influence",
    question="Who should hear the message first?",
    objective="cost",
    attributes=(
        Attribute(
            "link",
            "sign",
            SIGN,
            "Positive passes the message on, negative flips it, and 0 carries nothing.",
            required=True,
        ),
        Attribute("link", "delay", POSITIVE, "The time that the message takes to cross.", default=1.0),
        Attribute("node", "seed_cost", NON_NEGATIVE, "The cost of telling the node first.", required=True),
        Attribute(
            "node", "penalty", NON_NEGATIVE, "The cost if it holds the flipped version.", required=True
        ),
    ),
    parameters=InfluenceParameters,
    decisions=(
        Decision("node", "seed", FLAG, "Whether it is told first.", chosen=True, usual=False, pin=FLAG),
        Decision("node", "inverted", FLAG, "Whether it holds the flipped version.", chosen=True),
        Decision("node", "time", NUMBER, "When it hears the message; 0 for a seed."),
        Decision("node", "via", TEXT, "The link over which it hears; none for a seed."),
        Decision("node", "origin", TEXT, "The seed whose message it holds."),
    ),
    states=(State("node.seed", "Told first.", decision="seed"),),
    parts=(
        Part("search.heuristic:warm_up", covers=OPTIONS, stage="first"),
        Part("search.branch_and_bound:solve", covers=OPTIONS, parallel=True, share=15),
        Part("search.components:solve", covers=PLAIN, parallel=True, share=10),
        Part("search.heuristic:improve", covers=OPTIONS, parallel=True, share=5),
        Part("search.iterated_local_search:solve", covers=OPTIONS - {"rules"}, parallel=True, share=5),
        Part("search.dual_bound:solve", covers=OPTIONS),
    ),
    restrictions=("budget", "max_seeds"),
    model_share=0.3,
    model_delay="model:delay",
    figures={
        "seeds": "Seeds",
        "seed_cost": "Cost of the seeds",
        "inverted": "Nodes that hold the flipped version",
        "penalties": "Their penalties",
        "last_time": "Time until everybody has heard",
        "tied": "Nodes that get both versions at once",
        "cost_best_ties": "Cost if ties go the best way",
        "cost_flipped_ties": "Cost if the flipped version wins ties",
        "degree_cost": "Cost of seeding the best-connected",
        "fewest_seeds_cost": "Cost with the cheapest seed in each component",
    },
    methods={
        **own_methods(
            auto="The model, local search, and a branch and bound on the seeds.",
            heuristic="Simulated annealing alone.",
            model="A time and a sender for each node, with nearest-seed clauses, on CP-SAT.",
        ),
        "kkt": Method("published.flows:kkt", "Paths held shortest by the KKT conditions (Bouras 5.5)."),
        "bellman": Method("published.flows:bellman", "Paths held shortest by Bellman's conditions (5.6)."),
        "shortest-path": Method("published.flows:shortest_path", "No path longer than from any seed (5.7)."),
        "nearest-seed": Method("published.flows:nearest_seed", "No path from beyond the nearest seed (5.8)."),
        "paths": Method("published.paths:solve", "A variable for every shortest path (5.9)."),
        "balanced": Method(
            "published.balanced:solve", "A closed form for some balanced networks (section 5.5)."
        ),
    },
)
