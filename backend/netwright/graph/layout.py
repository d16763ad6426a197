"""Where a network lies in the graph: under our labels, or under the user's own."""

import re
from dataclasses import dataclass, field
from typing import Any

from netwright.graph.statements import statement
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.tables import KINDS, Kind


@dataclass(frozen=True, kw_only=True)
class Attachment:
    """A graph that was in Neo4j already. `mapping` and `defaults` are keyed `KIND.ATTRIBUTE`.

    The label and each type are one name, or a list of several.
    """

    node_label: str | list[str]
    link_type: str | list[str]
    id_property: str
    demand_type: str | list[str] | None = None
    directed: bool = False
    mapping: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)

    def names(self, kind: Kind) -> list[str]:
        """The labels or the types of this kind of row."""
        given = {"node": self.node_label, "link": self.link_type, "demand": self.demand_type or []}[kind]
        return [given] if isinstance(given, str) else given


def laid_out(name: str, attachment: Attachment | None, **more: str) -> str:
    """A statement with its `<<node>>`, `<<end>>`, `<<link>>` and `<<demand>>` filled in for one network."""
    if attachment is None:
        parts = {"node": ":Node {network: $network}", "end": "", "link": ":LINK", "demand": ":DEMAND"}
    else:
        labels, links, demands = map(attachment.names, KINDS)
        parts = {
            "node": _any_of(labels),
            "end": _any_of(labels),
            "link": _any_of(links),
            "demand": _any_of(demands) if demands else f"{_any_of(links)} WHERE false",
            "pairs": _any_of(links + demands),
        }
    return re.sub(r"<<(\w+)>>", lambda match: (parts | more)[match[1]], statement(name))


def _any_of(names: list[str]) -> str:
    return ":" + "|".join(map(quoted, names or [""]))


def quoted(name: str) -> str:
    # Cypher reads a \u escape even between backticks, where it could spell a backtick.
    if not name or "\\u" in name.lower() or "\0" in name:
        raise InputError(f'"{name}" cannot be used as a name in Cypher; it is empty or holds a \\u escape.')
    return "`" + name.replace("`", "``") + "`"
