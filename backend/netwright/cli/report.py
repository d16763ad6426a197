"""A plan as a planner reads it."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import typer

from netwright.cli.output import cell, out, print_json, print_table, printable, warn

if TYPE_CHECKING:
    from netwright_solvers.core.network import Network
    from netwright_solvers.core.plan import Plan
    from netwright_solvers.core.problem import Problem
    from netwright_solvers.core.tables import Table

NO_PLAN = 3
ROWS = 25


def report(plan: "Plan", network: "Network | None", *, as_json: bool) -> None:
    """`network` gives the ends of the links, where it is at hand."""
    from netwright_solvers.core.registry import problem_named

    warn(*plan.warnings)
    if as_json:
        print_json(plan.to_dict())
    elif not plan.found:
        out.print(printable(f"{plan.status.capitalize()}: {plan.explanation}"), style="bold")
    else:
        problem = problem_named(plan.problem)
        out.print(printable(f"{plan.summary['headline']}; {quality(plan)}."), style="bold")
        objective = plan.summary.get("objective", problem.objective)
        bound = "" if plan.bound is None else f", bound {cell(plan.bound)}"
        out.print(
            f"{plan.problem}: {plan.status}, {objective} {cell(plan.objective)}{bound} "
            f"({plan.method}, {plan.seconds:.2f} s)\n"
        )
        figures = [(label, _rounded(key, plan.summary.get(key))) for key, label in problem.figures.items()]
        print_table(("", ""), [row for row in figures if row[1] is not None], show_header=False)
        _print_rules(plan.summary.get("rules", []))
        _print_decisions(problem, plan, network)
        for name, keys in problem.tables.items():
            if (rows := plan.summary.get(name)) and rows[0].keys() >= set(keys):
                shown = [key for key in keys if any(row[key] not in (None, []) for row in rows)]
                _print_rows(
                    [name.replace("_", " "), *shown[1:]], [[row[key] for key in shown] for row in rows]
                )


def _print_rules(entries: list[dict[str, Any]]) -> None:
    """Those that bind come first."""
    keys = [
        key for key in ("group", "total", "at_least", "at_most") if any(e[key] is not None for e in entries)
    ]
    rows = [
        [e["name"], *(e[key] for key in keys), e["binds"]]
        for e in sorted(entries, key=lambda e: not e["binds"])
    ]
    if rows:
        _print_rows(["rule", *(key.replace("_", " ") for key in keys), "binds"], rows)


def _print_rows(headers: list[str], rows: list[list[Any]]) -> None:
    out.print()
    print_table(headers, rows[:ROWS])
    if len(rows) > ROWS:
        out.print(f"… and {len(rows) - ROWS:,} more; --json gives them all.")


def _rounded(key: str, value: object) -> object:
    """Counts become floats too, which are printed with their thousands marked."""
    if type(value) is int:
        return float(value)
    return round(value, 1) if key.endswith("_percent") and isinstance(value, float) else value


def exit_if_no_plan(plan: "Plan") -> None:
    if not plan.found:
        raise typer.Exit(NO_PLAN)


def quality(plan: "Plan") -> str:
    if plan.status == "optimal":
        return f"proven within {plan.gap:.2%}" if plan.gap and plan.gap > 5e-5 else "proven optimal"
    stopped = {"time_limit": " at the time limit", "cancelled": " when cancelled"}.get(
        plan.stopped_by or "", ""
    )
    if plan.gap is None:
        return f"not proven optimal{stopped}"
    return f"within {max(plan.gap, 1e-4):.2%} of the best possible{stopped}"


def _print_decisions(problem: "Problem", plan: "Plan", network: "Network | None") -> None:
    """The nodes and links for which the plan does something."""
    for kind in ("node", "link"):
        main = problem.main_decision(kind)
        acted = {id_: row for id_, row in plan[kind].items() if main and row.get(main.name) != main.usual}
        if not main or not acted:
            continue
        names = [
            decision.name
            for decision in problem.decisions_of(kind)
            if decision is main or any(row.get(decision.name) for row in acted.values())
        ]
        ends = ["source", "target"] if network and kind == "link" else []
        title, labels = _labels(network[kind], acted) if network else ("", {})
        rows = [
            [
                id_,
                *([labels.get(id_)] if labels else ()),
                *(_ends(network, id_) if network and ends else ()),
                *(row.get(name) for name in names),
            ]
            for id_, row in acted.items()
        ]
        if main.type.name == "integer":
            rows.sort(key=lambda row: acted[row[0]][main.name] or 0)
        _print_rows([kind, *([title] if labels else ()), *ends, *names], rows)


def _labels(table: "Table", ids: Collection[str]) -> tuple[str, dict[str, Any]]:
    """Where the ids are only numbers, such as l7 or 4746303.2: the column that names the rows, and its values."""
    if all(re.fullmatch(r"[ln]?[\d.]+", id_) for id_ in ids):
        for title in ("name", "project"):
            values = table.columns.get(title, ())
            if found := {id_: v for id_, v in zip(table.ids, values, strict=False) if v and id_ in ids}:
                return title, found
    return "", {}


def _ends(network: "Network", link: str) -> tuple[str, str]:
    row = network.links.row_of.get(link)
    if row is None:
        return "", ""
    return network.nodes.ids[network.links.source[row]], network.nodes.ids[network.links.target[row]]
