"""A network's rules, and what a form needs to offer more."""

from typing import Any

from pydantic import BaseModel, Field

from netwright.api import documents
from netwright.api.context import ByName, database, resource
from netwright.graph.pull import pull_whole
from netwright.planning import edits
from netwright_solvers.core.defaults import defaults_for, rules_of
from netwright_solvers.core.errors import with_parts
from netwright_solvers.core.limits import values_of
from netwright_solvers.core.network import columns_of
from netwright_solvers.core.parameters import Parameters
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import Column
from netwright_solvers.core.values import NUMBER

api = resource("rules")

MOST_VALUES = 500


class ForProblem(Parameters):
    problem: str = Field(description="The problem whose rules they are.")


class NewRules(Parameters):
    rules: list[dict[str, Any] | str] = Field(description="Each as an object or as one line.")


class Rules(BaseModel):
    rules: list[dict[str, Any]] = Field(description="The network's own rules for the problem.")
    params: dict[str, Any] = Field(
        description="The network's other default parameters that the problem takes."
    )
    attributes: dict[str, Any] = Field(
        description="By kind and name, what a rule can read: its first `values`, and whether it is `numeric`."
    )


@api.get("/networks/<name>/rules", responses={200: Rules})
def network_rules(path: ByName, query: ForProblem) -> dict[str, Any]:
    """The network's rules and other defaults for a problem, and the attributes that rules can read"""
    problem, network = problem_named(query.problem), pull_whole(database(), path.name).network
    defaults = defaults_for(problem, network, {}, [])
    return {
        "params": {key: value for key, value in defaults.items() if key != "rules"},
        "rules": [rule.model_dump() for rule in rules_of(problem, network, {})],
        "attributes": {
            kind: {name: _described(values) for name, values in columns_of(network, kind).items()}
            for kind in {state.kind for state in problem.states}
        },
    }


@api.put("/networks/<name>/rules", responses={200: documents.Warnings})
def set_rules(path: ByName, query: ForProblem, body: NewRules) -> dict[str, Any]:
    """Replace the network's rules for a problem. Those for other problems stay"""
    return with_parts(edits.set_rules(database(), path.name, query.problem, body.rules))


def _described(column: Column) -> dict[str, Any]:
    values = values_of(column)
    return {"values": values[:MOST_VALUES], "numeric": not NUMBER.parse_column(values)[1]}
