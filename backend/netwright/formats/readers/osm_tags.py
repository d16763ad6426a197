"""What OpenStreetMap's tags mean for a lorry or a train."""

from typing import Any

Tags = dict[str, str]

MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
ROADS = {
    *MAIN_ROADS,
    *(f"{name}_link" for name in MAIN_ROADS),
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
}
BY_PERMISSION = {"track", "pedestrian", "busway"}
"""Roads only where a tag admits lorries."""
MINOR_SERVICE = {"parking_aisle", "driveway", "drive-through", "emergency_access"}
RAILWAYS = {"rail", "narrow_gauge", "light_rail"}
ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")
"""From the most specific, which overrules the rest."""
ONE_WAY_KEYS = (*(f"oneway:{key}" for key in ACCESS_KEYS[:-1]), "oneway")
ADMITTED = {
    "yes",
    "designated",
    "permissive",
    "destination",
    "delivery",
    "customers",
    "local",
    "discouraged",
    "official",
    "unknown",
}
BARRIERS = {
    "bollard",
    "block",
    "jersey_barrier",
    "cycle_barrier",
    "motorcycle_barrier",
    "bus_trap",
    "stile",
    "turnstile",
    "kissing_gate",
    "full-height_turnstile",
    "horse_stile",
    "chain",
    "debris",
    "log",
    "fence",
    "wall",
}
LIMITS = {
    *(
        f"max{size}{who}"
        for size in ("weight", "weightrating", "axleload", "height", "width", "length")
        for who in ("", ":hgv")
    ),
    *(f"{key}:conditional" for key in (*ACCESS_KEYS, "oneway", "hazmat")),
}
KEPT = (
    "name",
    "ref",
    "maxspeed",
    "maxweight",
    "maxheight",
    "hgv",
    "access",
    "usage",
    "service",
    "gauge",
    "electrified",
    "tracks",
)
ONE_WAY = {
    "yes": "yes",
    "true": "yes",
    "1": "yes",
    "-1": "-1",
    "reverse": "-1",
    "no": "no",
    "false": "no",
    "0": "no",
}


def admits_lorries(tags: Tags, keys: tuple[str, ...] = ACCESS_KEYS) -> bool | None:
    """None if no tag says."""
    value = next((tags[key] for key in keys if key in tags), None)
    return None if value is None else not ADMITTED.isdisjoint(value.replace(" ", "").split(";"))


def blocks_lorries(node: Tags) -> bool:
    admitted = admits_lorries(node)
    return node["barrier"] in BARRIERS or node.get("locked") == "yes" if admitted is None else not admitted


def is_limited(tags: Tags) -> bool:
    """Whether the way is closed to some lorries, or at some times."""
    return any(tags[key] not in ("none", "default", "unsigned") for key in LIMITS & tags.keys())


def _out_of_use(tags: Tags) -> bool:
    return "yes" in (tags.get("disused"), tags.get("abandoned"))


def road(tags: Tags) -> dict[str, Any] | None:
    """The link's attributes; None if a lorry may not use the way."""
    kind = tags.get("highway")
    usual = kind in ROADS and tags.get("service") not in MINOR_SERVICE
    invited = kind in ROADS | BY_PERMISSION and admits_lorries(tags, ("hgv",))
    if (
        tags.get("area") == "yes"
        or _out_of_use(tags)
        or not (invited or (usual and admits_lorries(tags) is not False))
    ):
        return None
    implied = kind == "motorway" or tags.get("junction") in ("roundabout", "circular")
    given = next((tags[key] for key in ONE_WAY_KEYS if key in tags), None)
    one_way = ("yes" if implied else "no") if given is None else ONE_WAY.get(given.lower(), "reversible")
    ahead, back = (
        admits_lorries(tags, tuple(f"{key}:{way}" for key in ACCESS_KEYS)) is not False
        for way in ("forward", "backward")
    )
    ahead, back = ahead and one_way != "-1", back and one_way != "yes"
    if not ahead and not back:
        return None
    return {"highway": kind, "directed": one_way if ahead and back else "yes" if ahead else "-1"} | _common(
        tags
    )


def railway(tags: Tags) -> dict[str, Any] | None:
    if tags.get("railway") not in RAILWAYS or _out_of_use(tags):
        return None
    return {
        "railway": tags["railway"],
        "directed": ONE_WAY.get(tags.get("oneway", "no"), "reversible"),
    } | _common(tags)


def _common(tags: Tags) -> dict[str, Any]:
    hazmat = {
        key: value for key, value in tags.items() if key.partition(":")[0] == "hazmat" and len(key) < 40
    }
    flags = {key: tags.get(key, "no") != "no" for key in ("tunnel", "bridge")}
    return {key: tags[key] for key in KEPT if key in tags} | flags | hazmat
