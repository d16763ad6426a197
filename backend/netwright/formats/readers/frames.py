"""Read what a Python program holds: a pandas or GeoPandas frame, or a networkx or OSMnx graph."""

import sys
from typing import TYPE_CHECKING, Any

from netwright.formats.context import Context, of_kind
from netwright.formats.tables import square
from netwright.formats.tables.sheet import Sheet, check_size
from netwright_solvers.core.frames import columns_in, is_frame, native, native_column
from netwright_solvers.core.network import Network, columns_of
from netwright_solvers.core.tables import KINDS, Kind
from netwright_solvers.core.values import as_text

if TYPE_CHECKING:
    from netwright.formats.geography.layers import Layer

HOW: dict[str, Any] = {"typed": True, "by_hand": True, "separator": ","}
"""A frame has types, and its columns are named as a table's are."""


def is_in_memory(source: object) -> bool:
    return is_frame(source) or (
        "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph)
    )


def read(source: Any, kind: Kind | None, context: Context) -> list[Sheet]:
    if not is_frame(source):
        return _graph(Network.from_networkx(source), context)
    name = f"the frame of {kind}s" if kind else "the frame"
    context.guess(name, format="frame")
    check_size(name, *source.shape)
    labels = [
        [as_text(native(label)) for label in axis]
        for axis in (source.columns, source.index[: source.shape[1] + 1])
    ]
    if kind != "node" and len(labels[0]) > 1 and sorted(labels[0]) == sorted(labels[1]):
        columns = [labels[1], *(native_column(values.tolist()) for _, values in source.items())]
        return [square.pairs_of(name, ["", *labels[0]], columns, [0] * len(source), context)]
    found = layer_or_sheet(source, name, keep_index=kind == "node")
    if isinstance(found, Sheet):
        return [found]
    from netwright.formats.geography.layers import sheets_of

    return (
        [Sheet(kind=kind, file=name, columns=found.columns, **HOW)]
        if kind == "demand"
        else sheets_of(found, context)
    )


def layer_or_sheet(frame: Any, name: str, *, keep_index: bool = False) -> "Layer | Sheet":
    """With `keep_index`, an index of names holds the ids, though it has no name itself."""
    if (
        keep_index
        and frame.index.names == [None]
        and frame.index.dtype.kind not in "iuf"
        and "id" not in frame
    ):
        frame = frame.rename_axis("id")
    if (geometry := getattr(frame, "active_geometry_name", None)) is None or geometry not in frame:
        return Sheet(kind=None, file=name, columns=columns_in(frame), **HOW)
    from netwright.formats.geography.layers import Layer

    crs = frame.crs and (":".join(frame.crs.to_authority() or ()) or frame.crs.to_wkt())
    return Layer(
        file=name,
        columns=columns_in(frame, without=[geometry]),
        shapes=frame.geometry.to_numpy(),
        crs=crs,
        how=HOW,
    )


def _graph(network: Network, context: Context) -> list[Sheet]:
    context.guess("the graph", format="networkx")
    context.warnings += network.warnings
    sheets = [
        Sheet(
            kind=kind,
            file="the graph",
            columns=columns_of(network, kind),
            typed=True,
            units=of_kind(network.units, kind),
            placed=True,
        )
        for kind in KINDS
    ]
    sheets[0].params = network.params
    return sheets
