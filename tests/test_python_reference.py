"""The reference in docs/python.md has every exported name, with the signature that it has in the source."""

import ast
import dataclasses
import inspect
import re
import textwrap
from pathlib import Path

import pytest

import netwright
from netwright.connection import Connection
from netwright.graph.plans import StoredPlan
from netwright.planning.request import Request
from netwright_solvers.runtime.findings import Progress

PAGE = Path(__file__).resolve().parents[1] / "docs" / "python.md"
REFERENCE = PAGE.read_text().partition("\n## Reference\n")[2]
EXPORTED = {name: getattr(netwright, name) for name in netwright.__all__}
# Programs meet three classes without importing them.
CLASSES = [*filter(inspect.isclass, EXPORTED.values()), Connection, StoredPlan, Progress]


def own_members(owner):
    return {name: getattr(owner, name) for name in vars(owner) if not name.startswith("_")}


def signature(source):
    """In one spelling, without `self`, `cls` or the quotes round an annotation."""
    [function] = ast.parse(textwrap.dedent(source)).body
    function.args.args = [item for item in function.args.args if item.arg not in ("self", "cls")]
    for item in function.args.args:
        item.annotation = unquoted(item.annotation)
    return f"({ast.unparse(function.args)}) -> {ast.unparse(unquoted(function.returns))}"


def unquoted(annotation):
    quoted = isinstance(annotation, ast.Constant) and isinstance(annotation.value, str)
    return ast.Name(annotation.value) if quoted else annotation


def test_the_signatures_are_the_real_ones():
    shown = {}
    for block in re.findall(r"^```py\n(.*?)\n```", REFERENCE, re.MULTILINE | re.DOTALL):
        for entry in block.split("\n\n"):
            name, _, rest = entry.partition("(")
            shown[name] = signature(f"def f({rest}: ...")
    methods = {f"{c.__name__}.{name}": member for c in CLASSES for name, member in own_members(c).items()}
    assert shown == {
        name: signature(inspect.getsource(member))
        for name, member in (EXPORTED | methods).items()
        if inspect.isroutine(member)
    }


@pytest.mark.parametrize("owner", CLASSES, ids=lambda owner: owner.__name__)
def test_a_class_has_a_section_that_lists_its_attributes(owner):
    [section] = re.findall(rf"^### {owner.__name__}\n(.*?)(?=^#|\Z)", REFERENCE, re.MULTILINE | re.DOTALL)
    first_column = "".join(re.findall(r"^\|([^|]*)\|", section, re.MULTILINE))
    if owner is Connection:  # Its table has the options of `plan`.
        names = Request.model_fields.keys() - inspect.signature(owner.plan).parameters.keys()
    elif dataclasses.is_dataclass(owner):
        properties = [name for name, member in own_members(owner).items() if isinstance(member, property)]
        names = {*inspect.get_annotations(owner), *properties}
    else:
        names = set(vars(owner("a message")))
    assert set(re.findall(r"`(\w+)`", first_column)) == names
