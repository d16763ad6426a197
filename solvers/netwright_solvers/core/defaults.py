"""A network's default parameters, which may serve several problems: side by side, or under a problem's name."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from netwright_solvers.core.errors import InputError, choices, listing
from netwright_solvers.core.limits import limits_of
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import DemandParameters, ProblemParameters
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.registry import NAMES, parameter_names, problem_named, problems
from netwright_solvers.core.rules import Rule


def parameters_for(problem: Problem, network: Network, given: Mapping[str, Any], warnings: list[str]) -> Any:
    """The checked parameters: those given, and the network's defaults for the rest."""
    given = {key.removeprefix(f"{problem.name}."): value for key, value in given.items()}
    defaults = defaults_for(problem, network, given, warnings)
    checked = problem.parameters.check({**defaults, **given})
    if "rules" in given and (
        left_out := [r for r in _rules(defaults.get("rules")) if r not in checked.rules]
    ):
        titles = listing(f'"{rule.title}"' for rule in left_out)
        warnings.append(
            f"The rules that were given replace the network's own, so this plan ignores {titles}."
        )
    return checked


def defaults_for(
    problem: Problem, network: Network, given: Mapping[str, Any], warnings: list[str]
) -> dict[str, Any]:
    params = dotted(network.params)
    if strangers := sorted(key for key in params if key.partition(".")[0] not in parameter_names()):
        warnings.append(
            f"No problem has the network's default parameter {listing(strangers)}; check its spelling."
        )
    if problem.name in params and not _owners(problem.name):
        raise InputError(
            f'The default parameters under "{problem.name}" are {params[problem.name]!r}; they must be an object.'
        )
    prefix = f"{problem.name}."
    own = {key.removeprefix(prefix): value for key, value in params.items() if key.startswith(prefix)}
    shared = {key: value for key, value in params.items() if key in problem.parameters.model_fields}
    for key, (taker, other) in contested(problem, network).items():
        if taker is not problem:
            del shared[key]
        if key not in given:
            effect = "so this plan uses it" if taker is problem else f"so this {problem.name} plan ignores it"
            warnings.append(
                f"The network's default {key}={params[key]} could be for {problem.name} or {other.name}. It was "
                f"taken to be for {taker.name}, {effect}. Say which by setting it as {problem.name}.{key} or "
                f"{other.name}.{key} instead."
            )
    if "rules" not in shared:
        return shared | own
    rules = [rule for rule in _rules(shared["rules"]) if _applies(rule, problem)] + _rules(own.get("rules"))
    return shared | own | {"rules": _dumped(rules)}


def _applies(rule: Rule, problem: Problem) -> bool:
    """A rule is for the problems that have its state. One that no problem has is for all, to be reported."""
    return problem in (_counting(rule.count) or [problem])


def _counting(state: str) -> list[Problem]:
    return [problem for problem in problems() if any(item.name == state for item in problem.states)]


def contested(problem: Problem, network: Network) -> dict[str, tuple[Problem, Problem]]:
    """The flat defaults that mean something else to another problem for which the network has the data.

    Each comes with the problem that takes it, and that other problem. Of those that accept the value, the first in
    the registry takes it, so a new problem never takes a default away from an older one. Problems that put rows in
    the same states ask one kind of question, and share their parameters.
    """
    params, states, found = dotted(network.params), {state.name for state in problem.states}, {}
    for key, value in params.items():
        owners = [owner for owner in _owners(key) if f"{owner.name}.{key}" not in params]
        if problem not in owners or key in DemandParameters.model_fields:
            continue
        rivals = [
            owner
            for owner in owners
            if states.isdisjoint(state.name for state in owner.states)
            and _has_data(owner, network)
            and _accepts(owner, key, value)
        ]
        if rivals:
            first = owners.index(problem) < owners.index(rivals[0]) and _accepts(problem, key, value)
            found[key] = (problem if first else rivals[0], rivals[0])
    return found


def _owners(key: str) -> list[Problem]:
    return [problem for problem in problems() if key in problem.parameters.model_fields]


def _has_data(problem: Problem, network: Network) -> bool:
    """Nothing in a network points to a problem that needs no attribute."""
    needs = [(item.kind, {item.name}, set(item.instead)) for item in problem.attributes if item.required]
    needs += [(state.kind, {state.among}, set()) for state in problem.states if state.among]
    return bool(needs) and all(
        any(names and names <= network[kind].columns.keys() for names in ways) for kind, *ways in needs
    )


def _accepts(problem: Problem, key: str, value: Any) -> bool:
    try:
        problem.parameters.model_validate({key: value})
    except ValidationError as error:
        return all(detail["loc"][:1] != (key,) for detail in error.errors())
    return True


def dotted(params: Mapping[str, Any]) -> dict[str, Any]:
    """With `{"supply": {"tree": true}}` as `{"supply.tree": true}`."""
    flat: dict[str, Any] = {}
    for key, value in params.items():
        if key in NAMES and isinstance(value, dict):
            flat |= {f"{key}.{name}": item for name, item in value.items()}
        else:
            flat[key] = value
    return flat


def nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `dotted`. A parameter whose name is needed for a problem's own, as `tree` can be, moves aside."""
    under: dict[str, dict[str, Any]] = {}
    for key, value in flat.items():
        name, dot, parameter = key.partition(".")
        if dot and name in NAMES:
            under.setdefault(name, {})[parameter] = value
    for key in under.keys() & flat.keys():
        for owner in _owners(key):
            under.setdefault(owner.name, {})[key] = flat[key]
    return {key: value for key, value in flat.items() if key.partition(".")[0] not in under} | under


def updated(params: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults after these changes. None removes a key, and an object replaces all of a problem's own."""
    faults = []
    for key, value in dotted(changes).items():
        name, dot, parameter = key.partition(".")
        if value is None:
            continue
        if dot and name in NAMES:
            if parameter not in (known := list(problem_named(name).parameters.model_fields)):
                faults.append(f'{name} has no parameter "{parameter}". {choices(parameter, known)}')
        elif not _owners(key):
            known = [
                f"{problem.name}.{item}" for problem in problems() for item in problem.parameters.model_fields
            ]
            faults.append(
                f'No problem has a parameter "{key}". {choices(key, known if dot else sorted(parameter_names()))}'
            )
    if faults:
        raise InputError(*faults)
    cleared = {key for key, value in changes.items() if value is None or isinstance(value, dict)}
    kept = {key: value for key, value in params.items() if not (key in cleared and isinstance(value, dict))}
    return nested(
        {key: value for key, value in (dotted(kept) | dotted(changes)).items() if value is not None}
    )


def rules_of(problem: Problem, network: Network, given: Mapping[str, Any]) -> list[Rule]:
    """The rules that a plan would keep."""
    return _rules({**defaults_for(problem, network, given, []), **given}.get("rules"))


def checked_rules(network: Network, given: Any, warnings: list[str]) -> list[dict[str, Any]]:
    """Rules that are to be stored with a network, each checked for a problem that has its state."""
    rules = _rules(given)
    owners = {state.name: problem for problem in problems() for state in problem.states}
    for rule in rules:
        if rule.count not in owners:
            lack = f'no problem has the state "{rule.count}". {choices(rule.count, list(owners))}'
            raise InputError(f'Rule "{rule.title}": {lack}')
        limits_of(owners[rule.count], network, [rule], warnings)
    return _dumped(rules)


def with_rules_for(problem: Problem, network: Network, given: Any, warnings: list[str]) -> dict[str, Any]:
    """The network's defaults with these as the problem's rules. Every other problem keeps the rules that it had."""
    rules, flat = _rules(given), dotted(network.params)
    limits_of(problem, network, rules, warnings)
    kept = [rule for rule in _rules(flat.get("rules")) if not _applies(rule, problem)]
    sharing = {other.name: other for state in problem.states for other in _counting(state.name)}
    if len(sharing) == 1:
        changes = {"rules": kept + rules, f"{problem.name}.rules": []}
    else:  # A flat rule would hold for all of them, so each gets its own.
        changes = {f"{name}.rules": rules_of(other, network, {}) for name, other in sharing.items()}
        changes |= {"rules": kept, f"{problem.name}.rules": rules}
    return updated(network.params, {key: _dumped(value) or None for key, value in changes.items()})


def renamed_in_defaults(params: Mapping[str, Any], kind: str, ids: Mapping[str, str]) -> dict[str, Any]:
    """The defaults, with those that name links or nodes following them to their new ids."""
    flat = dotted(params)
    for key in [key for key in flat if kind == "node" and key.rpartition(".")[2] in ("source", "sink")]:
        given = flat[key]
        named = given if isinstance(given, list) else [part.strip() for part in str(given).split(";")]
        if not ids.keys().isdisjoint(map(str, named)):
            renamed = [ids.get(str(id_), id_) for id_ in named]
            flat[key] = renamed if len(renamed) > 1 else renamed[0]
    for key in [key for key in flat if key.rpartition(".")[2] == "rules"]:
        rules = _rules(flat[key])
        flat[key] = _dumped(rules)
        for rule, dumped in zip(rules, flat[key], strict=True):
            naming = {"id": rule.count.partition(".")[0], "source": "node", "target": "node"}
            for name in [name for name in rule.where if naming.get(name) == kind]:
                dumped["where"][name] = [ids.get(id_, id_) for id_ in rule.wanted[name]]
    return nested(flat)


def _rules(given: Any) -> list[Rule]:
    return ProblemParameters.check({"rules": given}).rules


def _dumped(rules: list[Rule]) -> list[dict[str, Any]]:
    return [rule.model_dump() for rule in rules]
