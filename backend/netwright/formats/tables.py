"""A network, and a plan beside it, as plain columns."""

from netwright_solvers.network import Column, Kind, Links, Network, Pairs


def columns_of(network: Network, kind: Kind) -> dict[str, Column]:
    """The columns of the folder format."""
    table = network[kind]
    columns: dict[str, Column] = {"id": table.ids}
    if isinstance(table, Pairs):
        columns["source"] = [network.nodes.ids[row] for row in table.source.tolist()]
        columns["target"] = [network.nodes.ids[row] for row in table.target.tolist()]
    if isinstance(table, Links):
        columns["directed"] = table.directed.tolist()
    return columns | {name: values for name, values in table.columns.items() if name not in columns}
