"""A rule as a planner states it: a limit on a total over the links or nodes that a plan puts in some state."""

import re
import shlex
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_serializer, model_validator

from netwright_solvers.core.errors import choices
from netwright_solvers.core.values import NUMBER, as_text

Value = bool | int | float | str

FORM = "[NAME:] STATE [where ATTRIBUTE=VALUE,…] [per ATTRIBUTE] [weight ATTRIBUTE] [at least N] [at most N]"


class Rule(BaseModel):
    """A limit on a total. It may also be given as one line: `link.closed per district at most 3`."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    name: str | None = Field(None, description="What messages call it.")
    count: str = Field(description="The state whose links or nodes are counted, such as link.closed.")
    where: dict[str, list[Value] | Value] = Field(
        {}, description="Only rows whose attributes have these values."
    )
    per: str | None = Field(None, description="The limit holds for each value of this attribute.")
    weight: str | None = Field(None, description="Add up this attribute instead of counting.")
    at_least: float | None = Field(None, description="The least that the total may be.")
    at_most: float | None = Field(None, description="The most that the total may be.")

    @model_validator(mode="before")
    @classmethod
    def _read(cls, given: Any) -> Any:
        if isinstance(given, str):
            return _from_line(given)
        if not isinstance(given, dict):
            raise ValueError(f"a rule is an object, or a line of the form {FORM}")
        for key in given.keys() - cls.model_fields.keys():
            raise ValueError(f'a rule has no key "{key}". {choices(str(key), list(cls.model_fields))}')
        return {key: value for key, value in given.items() if value is not None}

    @field_validator("at_least", "at_most", mode="before")
    @classmethod
    def _no_flags(cls, value: Any) -> Any:
        [number], bad = NUMBER.parse_column([value])
        if bad:
            raise ValueError("it must be a number")
        return number

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("a rule needs a limit: give at_most, at_least or both")
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise ValueError("its at_least is above its at_most; change one of them")
        return self

    @model_serializer(mode="wrap")
    def _as_given(self, dump: Any) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if value not in (None, {})}

    @property
    def wanted(self) -> dict[str, list[str]]:
        """By attribute, the values that `where` takes, as text."""
        return {
            name: [as_text(value) for value in (values if isinstance(values, list) else [values])]
            for name, values in self.where.items()
        }

    @property
    def attributes(self) -> list[str]:
        return [*self.where, *filter(None, (self.per, self.weight))]

    @property
    def limit(self) -> str:
        """In words: "at most 3"."""
        ends = {"at least": self.at_least, "at most": self.at_most}
        return " and ".join(f"{words} {as_text(end)}" for words, end in ends.items() if end is not None)

    @property
    def title(self) -> str:
        """Its name, or else the rule in one line."""
        where = " and ".join(f"{name}={','.join(values)}" for name, values in self.wanted.items())
        clauses = {"where": where, "per": self.per, "weight": self.weight}
        words = (f"{word} {text}" for word, text in clauses.items() if text)
        return self.name or " ".join([self.count, *words, self.limit])


def _from_line(line: str) -> dict[str, Any]:
    named = re.fullmatch(r"(?s)(.*?):\s*(\w+\.\w+\s.*)", line)
    rule: dict[str, Any] = {"name": named[1].strip()} if named else {}
    reader = shlex.shlex(named[2] if named else line, posix=True, punctuation_chars="<>=,")
    reader.whitespace_split, reader.commenters, reader.quotes = True, "", '"'
    words = list(reader)

    def take(what: str) -> str:
        if not words:
            raise ValueError(f"it ends where {what} should follow. Write {FORM}")
        return words.pop(0)

    def put(into: dict[str, Any], key: str, value: object) -> None:
        if into.setdefault(key, value) is not value:
            raise ValueError(f"it gives {key} twice; keep one")

    rule["count"] = take("a state")
    while words:
        word = take("a word")
        word = f"at {take('least or most')}" if word == "at" else word
        if word in ("at most", "at_most", "<=", "at least", "at_least", ">="):
            put(rule, "at_most" if word in ("at most", "at_most", "<=") else "at_least", take("a number"))
        elif word in ("per", "weight"):
            put(rule, word, take("an attribute"))
        elif word in ("where", "and") and words[1:2] == ["="]:
            name, values = take("an attribute"), list[str]()
            while words[:1] == ["," if values else "="]:
                words.pop(0)
                values.append(take("a value"))
            put(rule.setdefault("where", {}), name, values if len(values) > 1 else values[0])
        elif word != "and":
            raise ValueError(
                f'"{word}" is out of place. Write {FORM}, with "quotes" round text that has spaces'
            )
    return rule
