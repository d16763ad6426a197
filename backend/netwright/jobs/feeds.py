"""A schedule's file of demands. Nobody looks at it before a plan is published, so it must not be believed blindly."""

from math import fsum

from netwright import formats
from netwright.graph.schedules import Schedule
from netwright.planning.catalogue import LEAST_SHARE
from netwright_solvers.core.errors import InputError, Message, count
from netwright_solvers.core.network import Network
from netwright_solvers.core.values import NUMBER, figure

LEAST_VOLUME_SHARE = 0.1
"""Traffic at night can be a fifth of the day's, so only a fall to under a tenth is taken for a fault."""


def with_file_demands(schedule: Schedule, network: Network) -> Network:
    fed = formats.read_into(
        network, demands=schedule.demands_file, replace=True, mapping=schedule.demands_mapping
    )
    if has_no_traffic(fed):
        raise InputError(
            "The schedule's file has no demands with any volume, so the stored demands and the published plan stay. "
            "Check what writes the file."
        )
    (old, old_volume), (new, new_volume) = ((len(item.demands), _volume(item)) for item in (network, fed))
    if not schedule.allow_shrink and (
        new < old * LEAST_SHARE or 0 < new_volume < old_volume * LEAST_VOLUME_SHARE
    ):
        raise InputError(
            Message(
                f"The schedule's file has {count(new, 'demand')} with a volume of {figure(new_volume)}, where the "
                f"network has {old:,} with {figure(old_volume)}, so the stored demands and the published plan stay.",
                advice="If that is right, load the file once by hand.",
                command=f"That is `netwright networks update {schedule.network} --demands FILE`; or add the schedule "
                "with --allow-shrink.",
            )
        )
    return fed


def has_no_traffic(network: Network) -> bool:
    """A demand without a volume may yet be given one by a default."""
    return all(volume == 0 for volume in NUMBER.parse_column(network.demands.column("volume"))[0])


def _volume(network: Network) -> float:
    return fsum(filter(None, NUMBER.parse_column(network.demands.column("volume"))[0]))
