"""Where rules and pins leave no plan: a few of them that already leave none, by Junker's QuickXplain (2004).

Each test solves the case with some of them, up to its first plan. A test that runs out of time counts as having a
plan, so what is named always conflicts, though it may then be more than is needed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from netwright_solvers.core.errors import InputError, listing
from netwright_solvers.core.limits import Limit
from netwright_solvers.core.network import describe, with_columns
from netwright_solvers.core.replay import Case, Infeasible
from netwright_solvers.core.tables import Kind
from netwright_solvers.core.values import as_text
from netwright_solvers.runtime.cores import Cores
from netwright_solvers.runtime.search import Search, Subsearch

T = TypeVar("T")

TEST_SHARE = 0.15
"""Of the time that is left, for one test."""


class Group(NamedTuple):
    limit: int
    group: int


class Pin(NamedTuple):
    kind: Kind
    attribute: str
    row: int


def rule_out(search: Search) -> None:
    """Raise `Infeasible` if a rule asks for more, or less, than any choice of its rows adds up to."""
    for limit in search.limits:
        lowest, highest = (limit.totals_of(limit.weight * sign > 0) for sign in (-1, 1))
        for group in ((highest < limit.least) | (lowest > limit.most)).nonzero()[0].tolist():
            low, high = (as_text(float(int(totals[group]) * limit.unit)) for totals in (lowest, highest))
            raise Infeasible(
                f"No plan can keep {limit.named([group])}: it asks for {limit.rule.limit}, "
                f"and the total can only be from {low} to {high}.",
                rules=[limit.rule.title],
                **{f"{limit.state.kind}s": search.case.ids_in(limit.only([group]))},
            )


def narrowed(search: Search, solve: Callable[[Search], None]) -> Infeasible:
    """The reason why a case with rules has no plan."""
    case, unsure = search.case, []

    def reason(items: Sequence[Group | Pin]) -> Infeasible | None:
        try:
            test = _Test(search, _with_only(case, items))
            if not test.over:
                solve(test)
        except Infeasible as found:
            return found
        except InputError:  # A pin can be what makes the rest of the input valid.
            return None
        unsure.extend([items] * (test.decisions is None))
        return None

    pins = _pins(case)
    if without_rules := reason(pins):
        return without_rules
    groups = [
        Group(number, g) for number, limit in enumerate(search.limits) for g in range(len(limit.groups))
    ]
    return _explained(case, _quickxplain([], [*groups, *pins], reason, tested=True), least=not unsure)


def _quickxplain(
    kept: list[T], items: list[T], conflicts: Callable[[list[T]], object], *, tested: bool
) -> list[T]:
    """Given that `kept` and `items` conflict, as few of the items as will do. Earlier ones are preferred."""
    if not tested and conflicts(kept):
        return []
    if len(items) == 1:
        return items
    first, second = items[: len(items) // 2], items[len(items) // 2 :]
    second = _quickxplain(kept + first, second, conflicts, tested=False)
    return _quickxplain(kept + second, first, conflicts, tested=not second) + second


class _Test(Subsearch):
    def __init__(self, whole: Search, case: Case) -> None:
        super().__init__(whole, case, lambda *_: None)
        self.cores, self._kept_back = Cores(self.workers), (1 - TEST_SHARE) * whole.remaining

    @property
    def remaining(self) -> float:
        return max(0.0, self.whole.remaining - self._kept_back)

    @property
    def proven(self) -> bool:
        return self.decisions is not None

    @property
    def over(self) -> bool:
        return self.proven or self.abandoned or self.remaining < 0.05


def _pins(case: Case) -> list[Pin]:
    problem = case.problem
    return [
        Pin(decision.kind, problem.pin_name(decision), row)
        for decision in problem.decisions
        if decision.pin
        for row in case.inputs.pins(decision.kind, decision.name)
    ]


def _limits(case: Case, items: Sequence[Group | Pin]) -> tuple[Limit, ...]:
    groups: dict[int, list[int]] = {}
    for item in sorted(item for item in items if isinstance(item, Group)):
        groups.setdefault(item.limit, []).append(item.group)
    return tuple(case.inputs.limits[number].only(some) for number, some in groups.items())


def _with_only(case: Case, items: Sequence[Group | Pin]) -> Case:
    network, kept = case.inputs.network, set(items)
    for kind, name in {(pin.kind, pin.attribute) for pin in _pins(case)}:
        values = [
            v if (kind, name, row) in kept else None for row, v in enumerate(network[kind].column(name))
        ]
        network = with_columns(network, kind, {name: values})
    return Case.loaded(replace(case.inputs, network=network, limits=_limits(case, items)))


def _explained(case: Case, items: Sequence[Group | Pin], *, least: bool) -> Infeasible:
    network, limits = case.inputs.network, _limits(case, items)
    pins = [item for item in items if isinstance(item, Pin)]
    named = [limit.named(range(len(limit.groups))) for limit in limits]
    named += [
        f"the pin of {describe(network, kind, row)} to {as_text(network[kind].columns[name][row])}"
        for kind, name, row in pins
    ]
    culprits: dict[str, Any] = {"links": [], "nodes": [], "rules": [limit.rule.title for limit in limits]}
    for pin in pins:
        culprits[f"{pin.kind}s"].append(network[pin.kind].ids[pin.row])
    for limit in limits if not pins else ():
        kinds = f"{limit.state.kind}s"
        culprits[kinds] = list(dict.fromkeys([*culprits[kinds], *case.ids_in(limit)]))
    if len(items) == 1:
        return Infeasible(f"No plan can keep {named[0]}. Ease it, or leave it out.", **culprits)
    advice = (
        "Each is needed for the conflict, so ease or lift one."
        if least
        else "Fewer of them may conflict too."
    )
    return Infeasible(f"No plan can keep all of these: {listing(named, 12)}. {advice}", **culprits)
