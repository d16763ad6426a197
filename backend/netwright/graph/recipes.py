"""Ready-made Cypher for operators, from cypher/recipes/."""

import re
from dataclasses import dataclass

from netwright.graph.statements import CYPHER
from netwright_solvers.core.errors import InputError, choices


@dataclass(frozen=True)
class Recipe:
    name: str
    question: str
    cypher: str
    params: list[str]


def recipes() -> list[Recipe]:
    """A recipe's first line is a comment with the question that it answers."""
    found = []
    for file in sorted((CYPHER / "recipes").glob("*.cypher")):
        cypher = file.read_text(encoding="utf-8")
        params = dict.fromkeys(re.findall(r"\$(\w+)", re.sub(r"//.*", "", cypher)))
        found.append(
            Recipe(file.stem, cypher.partition("\n")[0].removeprefix("//").strip(), cypher, list(params))
        )
    return found


def recipe_named(name: str) -> Recipe:
    by_name = {recipe.name: recipe for recipe in recipes()}
    if name not in by_name:
        raise InputError(f'There is no recipe "{name}". {choices(name, list(by_name))}')
    return by_name[name]
