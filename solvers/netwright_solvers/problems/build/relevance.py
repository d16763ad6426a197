"""Leave out what cannot change a plan, so that it is neither checked nor part of the fingerprint."""

from dataclasses import replace

from netwright_solvers.core.errors import InputError, Message, listing
from netwright_solvers.core.inputs import matrix_names
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.core.values import FLAG, IDS, NUMBER
from netwright_solvers.problems.build.definition import BuildParameters


def relevant(network: Network, params: BuildParameters, warnings: list[str]) -> Network:
    """Demands count only without a source and a sink, and closures only where a candidate closes something."""
    links = network.links
    if links.columns.keys() & {"closes", "closed_share"}:
        candidate, share = (
            type_.parse_column(links.column(name))[0]
            for name, type_ in (("candidate", FLAG), ("closed_share", NUMBER))
        )
        named = IDS.parse_column(links.column("closes"))[0]
        closing = [
            new and ids != [] and part != 0 for new, ids, part in zip(candidate, named, share, strict=True)
        ]
        closes = [ids if does else None for ids, does in zip(links.column("closes"), closing, strict=True)]
        shares = [
            None if ids is None else part
            for ids, part in zip(closes, links.column("closed_share"), strict=True)
        ]
        network = with_columns(network, "link", {"closes": closes, "closed_share": shares})
    ends = [name for name in ("source", "sink") if getattr(params, name) is None]
    if not ends:
        return replace(network, demands=network.demands.take([]))
    if len(ends) == 1 or not len(network.demands):
        raise InputError(*(_needed(name, or_demands=len(ends) == 2) for name in ends))
    if params.scenarios and params.matrix:
        warnings.append(
            f'The matrix "{params.matrix}" was passed over, as scenarios names the matrices to plan for.'
        )
    names = matrix_names(network)
    if names and None in network.demands.column("matrix") and not (params.scenarios or params.matrix):
        fact = f"Only the demands without a matrix are planned for, and not those of {listing(names)}."
        warnings.append(Message(fact, advice="Set scenarios to add them.", parameter=True))
    return network


def _needed(name: str, *, or_demands: bool) -> Message:
    about = BuildParameters.model_fields[name].description or ""
    return Message(
        f'The parameter "{name}" is needed{", as there are no demands" * or_demands}:',
        detail=about,
        command=f"Try --set {name}=…",
        parameter=True,
    )
