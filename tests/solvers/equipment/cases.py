"""Small networks whose answers can be seen by eye."""

from netwright_solvers.core.network import Network

SMALL = {"name": "small", "cost": 10, "metric": 10, "capacity": 5}
BIG = {"name": "big", "cost": 20, "metric": 4, "capacity": 10}


def network(links, demands, types=(SMALL, BIG), pins=None, **params):
    """Links as "ab bc", each its own id; demands as [("ab", 3)], with the ids d1, d2, …"""
    return Network.from_rows(
        [
            {"id": id_, "source": id_[0], "target": id_[1], "pin_equipment_type": (pins or {}).get(id_)}
            for id_ in links.split()
        ],
        demands=[{"source": ends[0], "target": ends[1], "volume": volume} for ends, volume in demands],
        params={"types": list(types), **params},
    )


def surprise(**options):
    """A big card on ac attracts 12; a small one sends that traffic round by b and d."""
    return network("ab bc cd da ac", [("ac", 6), ("ca", 6), ("ab", 4), ("cd", 4)], **options)


def fitted(**types):
    return {"links": {id_: {"type": name} for id_, name in types.items()}}
