"""A network's default parameters, which may serve several problems: side by side, or under a problem's name."""

from collections.abc import Mapping
from typing import Any

from netwright_solvers.core.errors import InputError, choices, listing
from netwright_solvers.core.limits import limits_of
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import ProblemParameters
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.registry import parameter_names, problems
from netwright_solvers.core.rules import Rule


def parameters_for(problem: Problem, network: Network, given: Mapping[str, Any], warnings: list[str]) -> Any:
    """The checked parameters: those given, and the network's defaults for the rest."""
    defaults = defaults_for(problem, network, warnings)
    checked = problem.parameters.check({**defaults, **given})
    if "rules" in given and (left_out := [r for r in _rules(defaults) if r not in checked.rules]):
        titles = listing(f'"{rule.title}"' for rule in left_out)
        warnings.append(
            f"The rules that were given replace the network's own, so this plan ignores {titles}."
        )
    return checked


def defaults_for(problem: Problem, network: Network, warnings: list[str]) -> dict[str, Any]:
    if strangers := sorted(set(network.params) - parameter_names()):
        warnings.append(
            f"No problem has the network's default parameter {listing(strangers)}; check its spelling."
        )
    shared = {key: value for key, value in network.params.items() if key in problem.parameters.model_fields}
    own = network.params.get(problem.name, {})
    if not isinstance(own, dict):
        raise InputError(
            f'The default parameters under "{problem.name}" are {own!r}; they must be an object.'
        )
    if "rules" not in shared:
        return shared | own
    # A rule is for the problems that have its state. One that no problem has is kept, to be reported.
    others = {state.name for other in problems() for state in other.states} - {s.name for s in problem.states}
    rules = [rule for rule in _rules(shared) if rule.count not in others] + _rules(own)
    return shared | own | {"rules": [rule.model_dump() for rule in rules]}


def rules_of(problem: Problem, network: Network, given: Mapping[str, Any]) -> list[Rule]:
    """The rules that a plan would keep."""
    return _rules({**defaults_for(problem, network, []), **given})


def checked_rules(network: Network, given: Any, warnings: list[str]) -> list[dict[str, Any]]:
    """Rules that are to be stored with a network, each checked for a problem that has its state."""
    rules = _rules({"rules": given})
    owners = {state.name: problem for problem in problems() for state in problem.states}
    for rule in rules:
        if rule.count not in owners:
            lack = f'no problem has the state "{rule.count}". {choices(rule.count, list(owners))}'
            raise InputError(f'Rule "{rule.title}": {lack}')
        limits_of(owners[rule.count], network, [rule], warnings)
    return [rule.model_dump() for rule in rules]


def _rules(params: Mapping[str, Any]) -> list[Rule]:
    return ProblemParameters.check({"rules": params.get("rules")}).rules
