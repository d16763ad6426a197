"""What Cypher from a user may not contain when it is only to read.

A read transaction refuses writes, but it still lets a query fetch URLs, list and end other people's
transactions, and call any procedure. So the text is checked, and then the plan that Neo4j makes of it.
Where the two of us might read the text differently, it is refused.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple, NoReturn

import neo4j

from netwright_solvers.core.errors import InputError

PROCEDURES = (
    "db.labels",
    "db.propertyKeys",
    "db.relationshipTypes",
    "db.schema.nodeTypeProperties",
    "db.schema.relTypeProperties",
    "db.schema.visualization",
)
# Functions in any other namespace come from plug-ins, and some of those run Cypher that is given as text.
_NAMESPACES = {
    *("date", "datetime", "duration", "localdatetime", "localtime", "time"),
    *("coll", "point", "string", "uuid", "vector"),
}
_FUNCTIONS = ("db.namefromelementid",)
_OPENINGS = ("MATCH", "OPTIONAL", "WITH", "UNWIND", "RETURN", "CALL", "LET", "FILTER", "FOR", "WHEN", "{")
_OPERATORS = ("LoadCSV", "Show", "Terminate", "Transaction", "Administration")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_WRITES = "To change the graph, use `netwright query --write`."

_TOKEN = re.compile(
    r"""(?P<space>\s+)
      | (?P<comment>//[^\r\n]*|/\*.*?\*/)
      | (?P<string>'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")
      | (?P<quoted>(?:`[^`]*`)+)
      | (?P<parameter>\$[\w$]*)
      | (?P<word>\w[\w$]*)
      | (?P<sign>(?!/\*)[-+*/%^=<>!~|&?.,:;()\[\]{}])""",
    re.VERBOSE | re.DOTALL,
)
_POSITION = re.compile(r"\(line (\d+), (column \d+) \(offset: \d+\)\)")
_ESCAPE = re.compile(r"\\u+([0-9a-f]{4})", re.IGNORECASE)


class Token(NamedTuple):
    kind: str
    text: str
    start: int = 0

    @property
    def keyword(self) -> str:
        return self.text.upper() if self.kind == "word" else ""

    @property
    def is_name(self) -> bool:
        return self.kind in ("word", "quoted")


_END = Token("end", "")


def check_query(cypher: str) -> None:
    """Refuse a text that is anything but one reading statement."""
    tokens = _tokens(cypher)
    if tokens and tokens[-1].text == ";":
        tokens.pop()
    if len(tokens) > 1 and tokens[0].keyword == "CYPHER" and tokens[1].text.isdecimal():
        tokens = tokens[2:]
    if not tokens:
        raise InputError("The query is empty. Try: MATCH (n:Network) RETURN n.name")
    _check_tokens(tokens)
    if tokens[0].text.upper() not in _OPENINGS:
        raise InputError(
            f'A read-only query cannot start with "{tokens[0].text}", only with one of '
            f"{', '.join(_OPENINGS)}. {_WRITES}"
        )


def check_expression(text: str) -> None:
    """Refuse a text that could end the parentheses around it, or do more than read inside them."""
    tokens = _tokens(text)
    if not tokens:
        raise InputError("The condition is empty.")
    awaited = []
    for token in tokens:
        if token.kind == "parameter":
            raise InputError(f"The condition has the parameter {token.text}; write the value itself.")
        if token.text in _CLOSING:
            awaited.append(_CLOSING[token.text])
        elif token.text in _CLOSING.values() and (not awaited or awaited.pop() != token.text):
            raise InputError(f'The condition has a "{token.text}" that closes nothing.')
    if awaited:
        raise InputError(f'The condition lacks a "{awaited[-1]}".')
    _check_tokens(tokens)


def commits_in_batches(cypher: str) -> bool:
    """Whether it has `IN TRANSACTIONS`, or `IN 4 CONCURRENT TRANSACTIONS`."""
    words = [
        match[0].upper() for match in _TOKEN.finditer(cypher) if match.lastgroup not in ("space", "comment")
    ]
    return any(pair in (("IN", "TRANSACTIONS"), ("CONCURRENT", "TRANSACTIONS")) for pair in pairwise(words))


def properties_in(text: str) -> Iterator[tuple[str, str, slice]]:
    """Each `variable.property` of an expression, with its place."""
    tokens = [_END, *_tokens(text)]
    for before, variable, dot, name in zip(tokens, tokens[1:], tokens[2:], tokens[3:], strict=False):
        if before.text != "." and variable.is_name and dot.text == "." and name.is_name:
            plain = name.text[1:-1].replace("``", "`") if name.kind == "quoted" else name.text
            yield variable.text.strip("`"), plain, slice(variable.start, name.start + len(name.text))


def check_plan(tx: neo4j.ManagedTransaction, cypher: str, params: Mapping[str, Any]) -> None:
    """Have Neo4j plan the query without running it, and refuse a plan that does more than read."""
    try:
        summary = tx.run(f"EXPLAIN\n{cypher}", dict(params)).consume()
    except neo4j.exceptions.CypherSyntaxError as error:
        message = _POSITION.sub(lambda at: f"(line {int(at[1]) - 1}, {at[2]})", error.message or "")
        raise InputError(f"Neo4j refused the Cypher: {message}") from error
    if summary.query_type != "r" or summary.plan is None:
        raise InputError(f"The query would write, and this is read-only. {_WRITES}")
    steps = [summary.plan]
    while steps:
        step = steps.pop()
        steps += step.get("children", [])
        operator = step["operatorType"].partition("@")[0]
        if operator.startswith(_OPERATORS):
            _refuse(operator)
        if operator == "ProcedureCall":
            _check_procedure(step["args"].get("Details", "").partition("(")[0])


def _tokens(cypher: str) -> list[Token]:
    tokens = []
    position = 0
    while position < len(cypher):
        match = _TOKEN.match(cypher, position)
        if match is None:
            rest = cypher[position : position + 20]
            fault = "is never closed" if rest[0] in "'\"`/" else "starts with a sign that needs quotes"
            raise InputError(f"The Cypher at character {position + 1}, {rest!r}, {fault}.")
        token = Token(str(match.lastgroup), match[0], position)
        # Neo4j decodes these before it looks for the end of a string, a name or a comment.
        for escape in _ESCAPE.finditer(token.text):
            if token.kind != "string" or chr(int(escape[1], 16)) in "'\"\\":
                raise InputError(f"The escape {escape[0]} is not allowed there; write the character itself.")
        if token.kind not in ("space", "comment"):
            tokens.append(token)
        position = match.end()
    return tokens


def _check_tokens(tokens: list[Token]) -> None:
    """Cypher reserves no word, so `l.load`, `{use: 1}` and `:Show` must pass."""
    tokens = [_END, *tokens, _END]
    for index in range(1, len(tokens) - 1):
        before, token, after = tokens[index - 1 : index + 2]
        if token.text == ";":
            raise InputError('Give one statement at a time: there is more after a ";".')
        if not token.is_name or (before.text == "." and tokens[index - 2].text != "."):
            continue
        name, following = _dotted_name(tokens, index)
        namespace, dot, _ = name.lower().partition(".")
        built_in = namespace in _NAMESPACES or name.lower() in _FUNCTIONS
        if dot and following.text == "(" and before.keyword != "CALL" and not built_in:
            _refuse(f"The function {name}")
        if before.text == ":":
            continue
        if token.keyword == "LOAD" and after.keyword == "CSV":
            _refuse("LOAD CSV")
        if token.keyword in ("SHOW", "TERMINATE", "USE") and (after.is_name or after.text == "("):
            _refuse(token.keyword, f" If it is a name of yours, write it in backticks: `{token.text}`.")
        if token.keyword == "CALL" and after.is_name:
            _check_procedure(_dotted_name(tokens, index + 1)[0])


def _dotted_name(tokens: list[Token], index: int) -> tuple[str, Token]:
    """The name, such as db.schema.visualization, that starts at `index`, and the token after it."""
    parts = [tokens[index].text]
    while tokens[index + 1].text == "." and tokens[index + 2].is_name:
        index += 2
        parts.append(tokens[index].text)
    return ".".join(part.strip("`") for part in parts), tokens[index + 1]


def _check_procedure(name: str) -> None:
    if name not in PROCEDURES:
        _refuse(f"The procedure {name}", f" These are: {', '.join(PROCEDURES)}.")


def _refuse(what: str, advice: str = "") -> NoReturn:
    raise InputError(f"{what} is not allowed in read-only Cypher.{advice}")
