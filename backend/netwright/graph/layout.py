"""Where a network lies in the graph: under our labels, or under the user's own."""

import re
from dataclasses import dataclass, field
from typing import Any

from netwright.graph.statements import statement
from netwright_solvers.core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Attachment:
    """A graph that was in Neo4j already. `mapping` and `defaults` are keyed `KIND.ATTRIBUTE`."""

    node_label: str
    link_type: str
    id_property: str
    demand_type: str | None = None
    directed: bool = False
    mapping: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)


def laid_out(name: str, attachment: Attachment | None, **more: str) -> str:
    """A statement with its `<<node>>`, `<<end>>`, `<<link>>` and `<<demand>>` filled in for one network."""
    if attachment is None:
        parts = {"node": ":Node {network: $network}", "end": "", "link": ":LINK", "demand": ":DEMAND"}
    else:
        label, link = _quote(attachment.node_label), _quote(attachment.link_type)
        demand = _quote(attachment.demand_type) if attachment.demand_type else f"{link} WHERE false"
        parts = {"node": label, "end": label, "link": link, "demand": demand}
    return re.sub(r"<<(\w+)>>", lambda match: (parts | more)[match[1]], statement(name))


def _quote(name: str) -> str:
    # Cypher reads a \u escape even between backticks, where it could spell a backtick.
    if not name or "\\u" in name.lower() or "\0" in name:
        raise InputError(f'"{name}" cannot be used as a label or a type; it is empty or holds a \\u escape.')
    return ":`" + name.replace("`", "``") + "`"
