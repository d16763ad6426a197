"""How a problem declares itself, so that nothing else needs to know it by name."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from importlib import import_module
from typing import Any, Literal

from netwright_solvers.core.errors import InputError, choices
from netwright_solvers.core.parameters import ProblemParameters
from netwright_solvers.core.tables import Kind
from netwright_solvers.core.values import ValueType


@dataclass(frozen=True)
class Attribute:
    """Something that a problem reads from each node, link or demand."""

    kind: Kind
    name: str
    """A name that ends in `*` stands for every attribute that begins so."""
    type: ValueType
    about: str
    _: KW_ONLY
    required: bool = False
    instead: tuple[str, ...] = ()
    """A row that has all of these may lack this required attribute."""
    default: Any = None
    when: str | None = None
    """It is read only while this parameter is set, so a column of that name makes no other plan stale."""
    claims_name: bool = True
    """False for a name that networks already use for other things. Files and edits may then hold anything under it,
    and only this problem checks it, when it is solved."""

    def covers(self, name: str) -> bool:
        return name.startswith(self.name[:-1]) if self.name.endswith("*") else name == self.name


@dataclass(frozen=True)
class Decision:
    """Something that a plan says of each node, link or demand."""

    kind: Kind
    name: str
    type: ValueType
    about: str
    _: KW_ONLY
    chosen: bool = False
    """A method chooses it and `evaluate` reads it; `evaluate` works out the other decisions."""
    hint: bool = False
    """`evaluate` works it out, but is given a plan's own values, unchecked, to fall back on."""
    usual: Any = None
    """A chosen decision's value where nothing is done: assumed where a plan is silent, and not listed."""
    pin: ValueType | None = None
    """What a pin on it may hold, if it can be pinned. The first such decision of a kind is the main one."""


@dataclass(frozen=True)
class Method:
    """A way to solve: `target` is `module:function` in the problem's folder, taking (instance, search)."""

    target: str | None
    """None for `auto` and `model`, which the runtime puts together."""
    about: str
    _: KW_ONLY
    exact: bool = True
    published: bool = True


def own_methods(*, auto: str, heuristic: str, model: str) -> dict[str, Method]:
    """The three that every problem has, each with what it does here."""
    return {
        "auto": Method(None, auto, published=False),
        "heuristic": Method("search.heuristic:solve", heuristic, exact=False, published=False),
        "model": Method(None, model, published=False),
    }


@dataclass(frozen=True)
class Part:
    """A search that `auto` runs beside the model: `target` takes (instance, search), as a method does."""

    target: str
    _: KW_ONLY
    covers: Collection[str]
    """The options that it is valid for, as `Inputs.options` names them. Any other switches it off, unless that
    is one of the problem's restrictions: it then works on the problem without that."""
    stage: Literal["first", "main", "last"] = "main"
    """The first run in turn and must be quick, for a plan and a bound to start from. The main ones share the cores.
    The last run in turn when the search is over."""
    parallel: bool = False
    """It runs once for each worker, and takes the number of its lane as a third argument."""
    share: float = 1.0
    """Its claim on the cores, before what it earns by closing the gap."""


@dataclass(frozen=True)
class State:
    """Something that a plan may do to a link or a node, which rules can count."""

    name: str
    about: str
    _: KW_ONLY
    decision: str
    holds: bool = True
    """A row is in the state if that chosen decision is set (true, or not 0 or null); or, with False, if it is not."""
    by_period: str | None = None
    """Instead, the `module:function` that gives flags by period and row, from (instance, decisions)."""
    among: str | None = None
    """A flag without which a row is never in the state, and so needs no weight."""
    together: str | None = None
    """Rows that share a value of this attribute are decided as one, and count once."""

    @property
    def kind(self) -> Kind:
        return "node" if self.name.startswith("node.") else "link"


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A declaration that is light to import. The code beside it is loaded by name, when it is needed:

    - `instance.load(inputs)` gives the problem's data as checked arrays;
    - `evaluation.evaluate(instance, decisions)` replays decisions from the definition;
    - `model.formulate(instance, search)` gives its one model, and `model.nonzeros(instance)` that model's size;
    - `model.first_plan(instance, search)` offers a simple plan, with neither a model nor a kernel;
    - each part and method searches, and tells its `Search` of every better plan and bound.
    """

    name: str
    question: str
    objective: str
    """What the objective measures, in a word or two."""
    sense: Literal["minimise", "maximise"] = "minimise"
    attributes: tuple[Attribute, ...]
    parameters: type[ProblemParameters]
    decisions: tuple[Decision, ...]
    figures: Mapping[str, str] = field(default_factory=dict)
    """The single numbers of the summary that a planner should see, each with its label."""
    methods: Mapping[str, Method]
    states: tuple[State, ...]
    parts: tuple[Part, ...]
    restrictions: Collection[str] = ()
    """Besides rules, the options that only remove plans, and change no other plan's objective."""
    model_share: float = 1.0
    """The model's claim on the cores, beside those of the parts."""
    relevant: str | None = None
    """The `module:function` that gives, from (network, params, warnings), the network without what cannot change a
    plan. What it leaves out is neither checked nor part of the fingerprint."""
    tables: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The lists in the summary that a planner should see, each with its columns, where its rows have them all."""
    model_delay: str | None = None
    """For a model whose first LP is slow for its size: the `module:function` that gives, from the instance, the
    seconds of work that the searches get first. If that is over half of the time, `auto` leaves the model out."""
    slow_replay: Collection[str] = ()
    """Options that make a replay a search in itself. An earlier plan is then left to the method to check."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Travel between processes by name."""
        return import_module(f"{__package__}.registry").problem_named, (self.name,)

    @property
    def sign(self) -> int:
        """Multiply objectives and bounds by this, and less is better."""
        return 1 if self.sense == "minimise" else -1

    def function(self, target: str) -> Any:
        module, _, name = target.partition(":")
        return getattr(import_module(f"netwright_solvers.problems.{self.name}.{module}"), name)

    def method(self, name: str) -> Method:
        if name not in self.methods:
            raise InputError(f'{self.name} has no method "{name}". {choices(name, list(self.methods))}')
        return self.methods[name]

    def decisions_of(self, kind: Kind) -> list[Decision]:
        return [decision for decision in self.decisions if decision.kind == kind]

    def main_decision(self, kind: Kind) -> Decision | None:
        return next((decision for decision in self.decisions_of(kind) if decision.pin), None)

    def pin_name(self, decision: Decision) -> str:
        return f"pin_{self.name}_{decision.name}"

    def reads(self) -> Iterable[Attribute]:
        """The declared attributes, and the pins."""
        yield from self.attributes
        for decision in self.decisions:
            if decision.pin:
                yield Attribute(decision.kind, self.pin_name(decision), decision.pin, decision.about)

    def to_dict(self) -> dict[str, Any]:
        """The declaration as `netwright problems --json` prints it."""
        schema = self.parameters.model_json_schema()
        return {
            "question": self.question,
            "objective": self.objective,
            "sense": self.sense,
            "attributes": [
                _entry(item)
                | {"required": item.required, "instead": [*item.instead], "default": item.default}
                for item in self.attributes
            ],
            "parameters": {key: schema[key] for key in ("properties", "required", "$defs") if key in schema},
            "decisions": [
                _entry(item) | {"chosen": item.chosen, "usual": item.usual, "pinnable": item.pin is not None}
                for item in self.decisions
            ],
            "states": [
                {"name": state.name, "about": state.about, "by_period": bool(state.by_period)}
                for state in self.states
            ],
            "figures": dict(self.figures),
            "methods": {
                name: {"exact": method.exact, "published": method.published, "about": method.about}
                for name, method in self.methods.items()
            },
        }


def _entry(item: Attribute | Decision) -> dict[str, Any]:
    return {"kind": item.kind, "name": item.name, "type": item.type.name, "about": item.about}
