"""Attributes that a problem goes without, though the network has an unused column of a similar name."""

from netwright_solvers.core.lookalikes import resembles, unused_column
from netwright_solvers.core.misspelt_pins import misspelt_pins
from netwright_solvers.core.network import Network
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.registry import problems
from netwright_solvers.core.tables import KINDS, Kind
from netwright_solvers.core.values import as_text


def near_misses(problem: Problem, network: Network) -> list[str]:
    """A required attribute needs no warning: its absence is a fault, which lists the columns."""
    stand_ins = {(item.kind, name) for item in problem.attributes for name in item.instead}
    warnings = misspelt_pins(network)
    for kind in KINDS:
        columns = network[kind].columns
        unused = [name for name in columns if not is_known(kind, name)]
        for item in problem.attributes:
            optional = (
                item.kind == kind
                and not item.required
                and not item.when
                and (kind, item.name) not in stand_ins
            )
            if not optional or item.name in columns or item.name.endswith("*"):
                continue
            if similar := [name for name in unused if resembles(name, item.name)]:
                outcome = "none applies" if item.default is None else f"it is {as_text(item.default)} for all"
                warnings.append(unused_column(kind, item.name, outcome, similar))
    return warnings


def is_known(kind: Kind, column: str) -> bool:
    """Whether some problem reads or publishes it, or reading put it aside."""
    if column.endswith("_original") or column.startswith("imported_"):
        return True
    return any(
        (
            column.startswith(f"{problem.name}_")
            and column.partition("_")[2] in ("plan", *(item.name for item in problem.decisions))
        )
        or any(item.kind == kind and item.covers(column) for item in problem.reads())
        for problem in problems()
    )
