"""Options that several commands share, and the text forms that options take."""

import dataclasses
import functools
import inspect
import json
from collections.abc import Callable, Iterable
from typing import Any, get_type_hints

from netwright_solvers.core.errors import InputError


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter as the options that are its fields, and put them together again."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    keyword = inspect.Parameter.KEYWORD_ONLY
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            group = groups[parameter.name] = parameter.annotation
            hints = get_type_hints(group, include_extras=True)
            parameters += [
                inspect.Parameter(field.name, keyword, default=field.default, annotation=hints[field.name])
                for field in dataclasses.fields(group)
            ]
        else:
            parameters.append(parameter.replace(kind=keyword))

    @functools.wraps(command)
    def expanded(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in dataclasses.fields(group)})
        command(**given)

    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def pairs(flag: str, texts: Iterable[str] | None) -> dict[str, str]:
    """Read repeated KEY=VALUE options."""
    found: dict[str, str] = {}
    for text in texts or ():
        key, equals, value = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise InputError(f'{flag} "{text}": it must be KEY=VALUE.')
        if found.setdefault(key, value) != value:
            raise InputError(f'{flag} gives {key} twice, as "{found[key]}" and "{value}"; keep one.')
    return found


def parameter_value(flag: str, key: str, text: str) -> Any:
    """Lists, objects and null are JSON. The rest stays text, for its parameter to read: `01` may be an id."""
    if text != "null" and not text.startswith(("[", "{")):
        return text
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f'{flag} {key}={text}: this is not JSON ({error.msg}). Write a list as \'{key}=["a", "b"]\'.'
        ) from None
