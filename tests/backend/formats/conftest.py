from pathlib import Path

import pytest

from netwright import InputError, read
from netwright_solvers.core.network import columns_of


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file in a scratch folder."""

    def write(content, name="table.txt"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session")
def faults():
    def of(*sources, **options):
        with pytest.raises(InputError) as caught:
            read(*sources, **options)
        return str(caught.value)

    return of


@pytest.fixture(scope="session")
def content():
    """All that a network holds, with the types: 1, 1.0 and True differ."""

    def of(network):
        tables = {kind: columns_of(network, kind) for kind in ("node", "link", "demand")}
        typed = {
            f"{kind}.{name}": [repr(value) for value in values]
            for kind, columns in tables.items()
            for name, values in columns.items()
        }
        return typed | {"params": network.params, "units": network.units}

    return of


@pytest.fixture(scope="session")
def public():
    folder = Path(__file__).parents[4] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder
