"""Influence maximisation under independent cascades (Kempe, Kleinberg and Tardos 2003)."""

from typing import Self

from pydantic import Field, model_validator

from netwright_solvers.core.errors import Message
from netwright_solvers.core.parameters import ProblemParameters
from netwright_solvers.core.problem import Attribute, Decision, Part, Problem, State, own_methods
from netwright_solvers.core.values import FLAG, NON_NEGATIVE, NUMBER, PROBABILITY


class ReachParameters(ProblemParameters):
    max_seeds: int | None = Field(None, ge=0, description="The most seeds. Give this, a budget, or both.")
    budget: float | None = Field(None, ge=0, description="The most that the seeds may cost together.")
    samples: int | None = Field(
        None, ge=1, le=10**7, description="The size of the sample; by default, enough for an error near 1%."
    )
    sample_seed: int = Field(0, ge=0, description="Another number draws another sample.")

    @model_validator(mode="after")
    def _is_limited(self) -> Self:
        if self.max_seeds is None and self.budget is None:
            fact = 'The parameter "max_seeds" or "budget" is needed, or everybody would be a seed.'
            raise ValueError(Message(fact, command="Try --set max_seeds=…"))
        return self


OPTIONS = {
    *ReachParameters.model_fields,
    "link.probability",
    "node.value",
    "node.seed_cost",
    "node.pin_reach_seed",
}

PROBLEM = Problem(
    name="reach",
    question="Whom should we seed so that the most hear?",
    objective="reach in the sample",
    sense="maximise",
    attributes=(
        Attribute(
            "link",
            "probability",
            PROBABILITY,
            "The chance that the message crosses it; by default, 1 ÷ the links into the node that it leads to.",
        ),
        Attribute(
            "node", "value", NON_NEGATIVE, "What it is worth that it hears.", default=1.0, claims_name=False
        ),
        Attribute("node", "seed_cost", NON_NEGATIVE, "The cost of telling the node first.", default=1.0),
    ),
    parameters=ReachParameters,
    decisions=(
        Decision("node", "seed", FLAG, "Whether it is told first.", chosen=True, usual=False, pin=FLAG),
        Decision("node", "chance", NUMBER, "The chance that it hears."),
    ),
    states=(State("node.seed", "Told first.", decision="seed"),),
    parts=(
        Part("search.heuristic:first_plans", covers=OPTIONS, stage="first"),
        Part("search.heuristic:exchange", covers=OPTIONS),
        Part("search.lagrangian:solve", covers=OPTIONS, share=3),
    ),
    model_share=0.5,
    figures={
        "seeds": "Seeds",
        "seed_cost": "Cost of the seeds",
        "expected_reach": "Expected reach, by a second simulation",
        "margin": "Its margin of error (95%)",
        "degree_reach": "Expected reach of the best-connected",
        "total_value": "Reach if everybody heard",
        "samples": "Size of the sample",
    },
    methods=own_methods(
        auto="Greedy choice and exchanges, a Lagrangian bound, and the model on the nodes that it leaves.",
        heuristic="Greedy choice and exchanges alone.",
        model="Maximum coverage of the sample, with Benders cuts where that is large.",
    ),
)
