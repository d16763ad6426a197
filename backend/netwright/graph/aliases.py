"""A mapped attribute has two names: ours, and that of the property from which it is read."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from netwright_solvers.core.network import attribute_key
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.tables import SHAPE, Kind

T = TypeVar("T")


class Aliases:
    """A name that one of the problems reads means that attribute alone, whatever else is read from it."""

    def __init__(self, mapping: Mapping[str, str], problems: Iterable[Problem]) -> None:
        self._read_from = {attribute_key(key): name for key, name in mapping.items()}
        self._declared = [item for problem in problems for item in problem.reads()]

    def sources(self, kind: Kind, name: str) -> list[str]:
        """What an attribute is read from, what that is read from, and so on."""
        chain = [name]
        while (source := self._read_from.get((kind, chain[-1]))) and source not in chain:
            chain.append(source)
        return chain[1:]

    def spread(self, keyed: Mapping[str, T], *, to_sources: bool = True) -> dict[str, T]:
        """Values by `KIND.ATTRIBUTE`, each under its other names too, unless those have their own."""
        given, found = {attribute_key(key) for key in keyed}, dict(keyed)
        for key, value in keyed.items():
            kind, name = attribute_key(key)
            others = [
                item for item in self.sources(kind, name) if to_sources and not self._is_read(kind, item)
            ]
            if not self._is_read(kind, name):
                others += [
                    item for of, item in self._read_from if of == kind and name in self.sources(kind, item)
                ]
            found |= {
                f"{kind}.{item}": value
                for item in others
                if (kind, item) not in given and item not in SHAPE["link"]
            }
        return found

    def _is_read(self, kind: Kind, name: str) -> bool:
        return any(item.kind == kind and item.covers(name) for item in self._declared)
