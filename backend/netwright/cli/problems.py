"""`netwright problems`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from netwright.cli.output import Json, cell, out, print_json, print_table

if TYPE_CHECKING:
    from netwright_solvers.core.problem import Attribute, Problem


def problems(
    name: Annotated[str | None, typer.Argument(metavar="[PROBLEM]", help="Show only this one.")] = None,
    as_json: Json = False,
) -> None:
    """List the problems, with their attributes, parameters, decisions, states and methods."""
    from netwright_solvers.core import registry

    chosen = [registry.problem_named(name)] if name else registry.problems()
    if as_json:
        print_json({problem.name: problem.to_dict() for problem in chosen})
        return
    for problem in chosen:
        _describe(problem)


def _describe(problem: "Problem") -> None:
    out.print(f"{problem.name}: {problem.question}", style="bold")
    out.print(f"It {problem.sense}s {problem.objective}.\n")
    schema = problem.parameters.model_json_schema()
    tables: dict[tuple[str, ...], list[Any]] = {
        ("attribute", "if missing", "meaning"): [
            (f"{item.kind}.{item.name}", _if_missing(item), item.about) for item in problem.attributes
        ],
        ("parameter", "default", "meaning"): [
            (key, "needed" if key in schema.get("required", ()) else item.get("default"), _meaning(item))
            for key, item in schema["properties"].items()
        ],
        ("decision", "can be pinned", "meaning"): [
            (f"{item.kind}.{item.name}", "yes" if item.pin else "", item.about) for item in problem.decisions
        ],
        ("state for rules", "meaning"): [(state.name, state.about) for state in problem.states],
        ("method", "kind", "meaning"): [
            (key, ("exact" if item.exact else "heuristic") + ", published" * item.published, item.about)
            for key, item in problem.methods.items()
        ],
    }
    for headers, rows in tables.items():
        print_table(headers, rows)
        out.print()


def _if_missing(attribute: "Attribute") -> str:
    if attribute.instead:
        return " and ".join(attribute.instead)
    return "needed" if attribute.required else cell(attribute.default)


def _meaning(schema: dict[str, Any]) -> str:
    options = f" One of: {cell(schema['enum'])}." if "enum" in schema else ""
    return f"{schema.get('description', '')}{options}"
