"""Check a network and parameters against a problem's declaration, reporting every fault at once."""

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, TypeVar, get_origin

import numpy as np

from netwright_solvers.core.decimals import Scaled, scale
from netwright_solvers.core.defaults import parameters_for
from netwright_solvers.core.errors import InputError, Message, choices, count, listing
from netwright_solvers.core.limits import Limit, limits_of
from netwright_solvers.core.near_misses import near_misses
from netwright_solvers.core.network import Network, columns_of, with_columns
from netwright_solvers.core.parameters import DemandParameters, ProblemParameters
from netwright_solvers.core.problem import Attribute, Problem
from netwright_solvers.core.tables import KINDS, SHAPE, Column, Flags, Floats, Kind, fault_in_rows
from netwright_solvers.core.values import as_text

P = TypeVar("P", bound=ProblemParameters)


@dataclass(frozen=True)
class Inputs(Generic[P]):
    """What a problem reads. `network` holds only its attributes and pins, parsed, with defaults filled in.

    A problem's `load` adds to `faults` (which are then raised together) and to `warnings`.
    """

    problem: Problem
    network: Network
    params: P
    limits: tuple[Limit, ...] = ()
    ruled: Mapping[tuple[Kind, str], Column] = field(default_factory=dict)
    """The attributes that the rules read."""
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def values(self, kind: Kind, name: str) -> Column:
        return self.network[kind].column(name)

    def numbers(self, kind: Kind, name: str) -> Floats:
        """NaN where the value is missing."""
        return np.array(self.values(kind, name), dtype=np.float64)

    def flags(self, kind: Kind, name: str) -> Flags:
        return np.array(self.values(kind, name), dtype=np.bool_)

    def decimals(self, kind: Kind, name: str, *, total: int = 2**53) -> Scaled:
        """An attribute that no row lacks, as integers that compare as the typed decimals do."""
        scaled = scale(self.numbers(kind, name), total=total)
        if not scaled.exact:
            self.warnings.append(
                f"{kind}.{name} has more digits than can be added exactly; "
                f"it was rounded to the nearest {float(scaled.unit):g}."
            )
        return scaled

    def pins(self, kind: Kind, decision: str) -> dict[int, Any]:
        """The pinned value by row."""
        values = self.values(kind, f"pin_{self.problem.name}_{decision}")
        return {row: value for row, value in enumerate(values) if value is not None}

    def fault(self, kind: Kind, rows: Sequence[int], text: str) -> None:
        """Note one fault that these rows share, if there are any; `text` describes the first."""
        if len(rows):
            self.faults.append(fault_in_rows(self.network[kind], kind, rows, text))

    def ignore(self, kind: Kind, which: Flags, why: str) -> None:
        """Warn that the problem has no use for these rows, if there are any."""
        if ids := [self.network[kind].ids[row] for row in np.flatnonzero(which)]:
            self.warnings.append(f"Ignored {count(len(ids), kind)} {why}: {listing(ids)}.")

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)

    def options(self) -> frozenset[str]:
        """The options in use: the parameters that are not at their default, and as `KIND.ATTRIBUTE` the optional
        attributes and pins that some row sets. A parameter with a fixed list of values is named `ties=worst`."""
        names = {"rules"} if self.limits else set()
        for name, declared in type(self.params).model_fields.items():
            value = getattr(self.params, name)
            if name not in ("rules", "matrix") and not declared.is_required() and value != declared.default:
                names.add(f"{name}={value}" if get_origin(declared.annotation) is Literal else name)
        stand_ins = {(item.kind, name) for item in self.problem.attributes for name in item.instead}
        for item in self.problem.reads():
            columns = self.network[item.kind].columns
            if (
                not item.required
                and (item.kind, item.name) not in stand_ins
                and any(
                    values.count(item.default) < len(values)
                    for name, values in columns.items()
                    if item.covers(name)
                )
            ):
                names.add(f"{item.kind}.{item.name}")
        return frozenset(names)

    def without(self, options: Collection[str]) -> "Inputs[P]":
        """With these options back at their defaults."""
        network, fields = self.network, type(self.params).model_fields
        for item in self.problem.reads():
            if f"{item.kind}.{item.name}" in options:
                names, rows = filter(item.covers, network[item.kind].columns), len(network[item.kind])
                network = with_columns(network, item.kind, {name: [item.default] * rows for name in names})
        reset = {
            name: fields[name].default for option in options if (name := option.partition("=")[0]) in fields
        }
        limits = () if "rules" in options else self.limits
        return replace(self, network=network, params=self.params.model_copy(update=reset), limits=limits)

    def fingerprint(self) -> str:
        """A digest of all that the problem reads, whatever the order of the rows.

        Stored plans hold it, so a change to this recipe makes every one of them look stale. A parameter at its
        default and an attribute at its default are left out, so that a new option changes nothing.
        """
        digest = hashlib.sha256()
        parts: list[object] = [self.params.model_dump(mode="json", exclude_defaults=True)]
        defaults = {(item.kind, item.name): item.default for item in self.problem.attributes}
        for kind in KINDS:
            table = self.network[kind]
            order = sorted(range(len(table)), key=table.ids.__getitem__)
            parts.append(
                {
                    name: [values[row] for row in order]
                    for name, values in columns_of(self.network, kind).items()
                    if name in SHAPE[kind] or values.count(defaults.get((kind, name))) < len(values)
                }
            )
            for name in sorted(name for of, name in self.ruled if of == kind):
                parts.append([kind, name, [as_text(self.ruled[kind, name][row]) for row in order]])
        digest.update(json.dumps(parts, sort_keys=True, default=str).encode())
        return digest.hexdigest()


def check_inputs(problem: Problem, network: Network, params: Mapping[str, Any]) -> Inputs[Any]:
    """`params` override the network's own default parameters."""
    faults: list[str] = []
    warnings = [*network.warnings, *near_misses(problem, network)]
    whole, checked, limits = network, None, tuple[Limit, ...]()
    try:
        checked = parameters_for(problem, network, params, warnings)
        network = whole = checked.converted(network, warnings)
        if problem.relevant:
            network = problem.function(problem.relevant)(network, checked, warnings)
        if isinstance(checked, DemandParameters):
            network = pick_demands(network, checked, warnings)
        limits = limits_of(problem, whole, checked.rules, warnings)
    except InputError as error:
        faults += error.faults
        network = problem.parameters.unconverted(network)
    if not issubclass(problem.parameters, DemandParameters):
        network = replace(network, demands=network.demands.take([]))

    tables: dict[str, Any] = {}
    for kind in KINDS:
        columns: dict[str, Column] = {}
        for attribute in problem.reads():
            if attribute.kind == kind and (not attribute.when or getattr(checked, attribute.when, None)):
                columns |= _parse(network, attribute, faults)
        tables[f"{kind}s"] = replace(network[kind], columns=columns)
    if faults or checked is None:
        raise InputError(*faults)
    ruled = {
        (limit.state.kind, name): whole[limit.state.kind].columns[name]
        for limit in limits
        for name in limit.rule.attributes
        if name not in SHAPE[limit.state.kind]
    }
    return Inputs(problem, replace(network, **tables), checked, limits, ruled, warnings=warnings)


def with_pins(problem: Problem, network: Network, pins: Mapping[str, Any]) -> Network:
    """Set pins given as `{"link:l3": value}` on the problem's main decision for that link or node."""
    columns: dict[tuple[Kind, str], Column] = {}
    faults = []
    for key, value in pins.items():
        try:
            kind, id_, name, parsed = parse_pin(problem, key, value)
        except InputError as error:
            faults += error.faults
            continue
        table = network[kind]
        if id_ in table.row_of:
            if (kind, name) not in columns:
                columns[kind, name] = list(table.column(name))
            columns[kind, name][table.row_of[id_]] = parsed
        else:
            faults.append(f'Pin {key}: there is no {kind} "{id_}". The {kind}s are {listing(table.ids)}.')
    if faults:
        raise InputError(*faults)
    for (kind, name), values in columns.items():
        network = with_columns(network, kind, {name: values})
    return network


def parse_pin(problem: Problem, key: str, value: Any) -> tuple[Kind, str, str, Any]:
    """The kind, id, attribute and value that a pin on `KIND:ID` stands for. None lifts a pin."""
    prefix, _, id_ = key.partition(":")
    pinnable = [decision for decision in problem.decisions if decision.pin]
    for decision in pinnable:
        if decision.kind == prefix and id_ and decision.pin:
            [parsed], bad = decision.pin.parse_column([value])
            if bad:
                raise InputError(f"Pin {key}: {decision.pin.complaint(decision.name, value)}")
            return decision.kind, id_, problem.pin_name(decision), parsed
    forms = " or ".join(dict.fromkeys(f"{decision.kind}:ID=VALUE" for decision in pinnable))
    raise InputError(f'Pin "{key}": a pin for {problem.name} is {forms}.')


def matrix_names(network: Network) -> list[str]:
    return sorted({as_text(name) for name in network.demands.column("matrix") if name is not None})


def pick_demands(network: Network, params: DemandParameters, warnings: list[str]) -> Network:
    """With the demands of one matrix, or of several. A problem tells those apart by reading `demand.matrix`."""
    names = matrix_names(network)
    if not (wanted := params.several_matrices(names)):
        return pick_matrix(network, params.matrix)
    if unknown := [name for name in wanted if name not in names]:
        raise InputError(*(_no_matrix(name, names) for name in unknown))
    matrix = [None if value is None else as_text(value) for value in network.demands.column("matrix")]
    taken: set[str | None] = {*wanted}
    if params.shares_unnamed_demands():
        taken.add(None)
    elif unnamed := [id_ for id_, name in zip(network.demands.ids, matrix, strict=True) if name is None]:
        warnings.append(f"Ignored {count(len(unnamed), 'demand')} with no matrix: {listing(unnamed)}.")
    rows = [row for row, name in enumerate(matrix) if name in taken]
    return replace(network, demands=network.demands.take(rows))


def _no_matrix(name: str, names: list[str]) -> Message:
    return Message(f'No demand is in the matrix "{name}".', advice=choices(name, names), parameter=True)


def pick_matrix(network: Network, wanted: str | None) -> Network:
    """Without a choice: the demands that name no matrix, or else the only matrix."""
    matrix = [None if value is None else as_text(value) for value in network.demands.column("matrix")]
    names = matrix_names(network)
    if wanted is None and len(names) > 1 and None not in matrix:
        several = f"The demands form {len(names)} matrices: {listing(names)}."
        raise InputError(Message(several, command="Try --set matrix=NAME.", parameter=True))
    if wanted is not None and wanted not in names:
        raise InputError(_no_matrix(wanted, names))
    rows = [row for row, name in enumerate(matrix) if name == wanted]
    return replace(network, demands=network.demands.take(rows)) if 0 < len(rows) < len(matrix) else network


def _parse(network: Network, attribute: Attribute, faults: list[str]) -> dict[str, Column]:
    kind, table = attribute.kind, network[attribute.kind]
    columns = {}
    for name in filter(attribute.covers, table.columns):
        values = table.columns[name]
        columns[name], bad = attribute.type.parse_column(values)
        if bad:
            faults.append(fault_in_rows(table, kind, bad, attribute.type.complaint(name, values[bad[0]])))
    if attribute.default is not None:
        given = columns.get(attribute.name) or [None] * len(table)
        columns[attribute.name] = [attribute.default if value is None else value for value in given]
    if attribute.required:
        _require(network, attribute, faults)
    return columns


def _require(network: Network, attribute: Attribute, faults: list[str]) -> None:
    kind, name, table = attribute.kind, attribute.name, network[attribute.kind]
    others = [table.column(other) for other in attribute.instead]
    lacking = [
        row
        for row, value in enumerate(table.column(name))
        if value is None and not (others and all(other[row] is not None for other in others))
    ]
    nor = f" (nor {' and '.join(attribute.instead)})" if others else ""
    default = f"--default {kind}.{name}=VALUE"
    if lacking and len(lacking) == len(table):
        have = f"The {kind}s have: {listing(table.columns, 12)}." if table.columns else ""
        command = f"Try --map {kind}.{name}=COLUMN or {default}."
        faults.append(Message(f'No {kind} has "{name}"{nor}.', detail=have, command=command))
    elif lacking:
        text = Message(f"it has no {name}{nor}; fill it in.", command=f"Or try {default}.")
        faults.append(fault_in_rows(table, kind, lacking, text))
