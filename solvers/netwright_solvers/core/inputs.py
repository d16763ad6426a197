"""Check a network and parameters against a problem's declaration, reporting every fault at once."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np

from netwright_solvers.core.decimals import Scaled, scale
from netwright_solvers.core.errors import InputError, choices, count, listing
from netwright_solvers.core.network import Network, columns_of, with_columns
from netwright_solvers.core.parameters import DemandParameters, Parameters
from netwright_solvers.core.problem import Attribute, Problem
from netwright_solvers.core.registry import parameter_names
from netwright_solvers.core.tables import KINDS, SHAPE, Column, Flags, Floats, Kind, fault_in_rows
from netwright_solvers.core.values import as_text

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Inputs(Generic[P]):
    """What a problem reads. `network` holds only its attributes and pins, parsed, with defaults filled in.

    A problem's `load` adds to `faults` (which are then raised together) and to `warnings`.
    """

    problem: Problem
    network: Network
    params: P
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
        digest.update(json.dumps(parts, sort_keys=True, default=str).encode())
        return digest.hexdigest()


def check_inputs(problem: Problem, network: Network, params: Mapping[str, Any]) -> Inputs[Any]:
    """`params` override the network's own default parameters."""
    faults: list[str] = []
    warnings = list(network.warnings)
    checked = None
    try:
        checked = problem.parameters.check({**_default_params(problem, network, warnings), **params})
        if isinstance(checked, DemandParameters):
            network = pick_matrix(network, checked.matrix)
    except InputError as error:
        faults += error.faults
    if not issubclass(problem.parameters, DemandParameters):
        network = replace(network, demands=network.demands.take([]))

    tables: dict[str, Any] = {}
    for kind in KINDS:
        columns: dict[str, Column] = {}
        for attribute in problem.reads():
            if attribute.kind == kind:
                columns |= _parse(network, attribute, faults)
        tables[f"{kind}s"] = replace(network[kind], columns=columns)
    if faults or checked is None:
        raise InputError(*faults)
    return Inputs(problem, replace(network, **tables), checked, warnings=warnings)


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


def _default_params(problem: Problem, network: Network, warnings: list[str]) -> dict[str, Any]:
    """A network's defaults may serve several problems: side by side, or under each problem's name."""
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
    return shared | own


def matrix_names(network: Network) -> list[str]:
    return sorted({as_text(name) for name in network.demands.column("matrix") if name is not None})


def pick_matrix(network: Network, wanted: str | None) -> Network:
    """Without a choice: the demands that name no matrix, or else the only matrix."""
    matrix = [None if value is None else as_text(value) for value in network.demands.column("matrix")]
    names = matrix_names(network)
    if wanted is None and len(names) > 1 and None not in matrix:
        raise InputError(f"The demands form {len(names)} matrices: {listing(names)}. Try --set matrix=NAME.")
    if wanted is not None and wanted not in names:
        raise InputError(f'No demand is in the matrix "{wanted}". {choices(wanted, names)}')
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
        have = f" The {kind}s have: {listing(table.columns, 12)}." if table.columns else ""
        faults.append(f'No {kind} has "{name}"{nor}.{have} Try --map {kind}.{name}=COLUMN or {default}.')
    elif lacking:
        faults.append(
            fault_in_rows(table, kind, lacking, f"it has no {name}{nor}; fill it in, or try {default}.")
        )
