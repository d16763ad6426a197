"""The names that we know: those that the problems declare, and what other people call them."""

import re
from collections.abc import Collection, Iterable
from functools import cache

from netwright_solvers.core.problem import Attribute
from netwright_solvers.core.registry import problems
from netwright_solvers.core.tables import Kind
from netwright_solvers.core.values import FLAG, NUMBER, TEXT

ENDS = {
    "source": "source from fromnode fromnodeid fromid sourcenode sourceid startnode startnodeid initnode origin "
    "originnode originid src tail tailnode nodea node1 anode aend enda sitea fromsite von start u",
    "target": "target to tonode tonodeid toid targetnode targetid endnode endnodeid termnode destination "
    "destinationnode destinationid dest dst sink head headnode nodeb node2 bnode bend zend endb siteb tosite "
    "nach end v",
}
END_WORDS = {
    "source": "source origin from start orig o pickup src",
    "target": "target destination to end dest d dropoff delivery dst",
}
AXIS_WORDS = {"lon": "lon longitude lng long", "lat": "lat latitude", "x": "x easting", "y": "y northing"}
PLACES = {
    f"{end}_{axis}": " ".join(f"{a}{b} {b}{a}" for a in ends.split() for b in axes.split())
    for end, ends in END_WORDS.items()
    for axis, axes in AXIS_WORDS.items()
}
"""A demand's ends, by their coordinates."""
SYNONYMS: dict[Kind, dict[str, str]] = {
    "link": {
        **ENDS,
        "id": "id linkid edgeid arcid",
        "directed": "directed oneway isdirected",
        "length": "length arclength linklength edgelength distance dist",
        "candidate": "candidate iscandidate newbuild",
        "earliest": "earliest earlieststart",
        "duration_unit": "durationunit durationunits",
        "after": "after predecessors predecessor dependson",
        "project": "project projectname",
    },
    "demand": {
        **ENDS,
        **PLACES,
        "id": "id demandid shipmentid",
        "volume": "volume demand demandvalue traffic trips flow amount quantity value",
    },
    "node": {
        "id": "id nodeid node siteid osmid",
        "name": "name label nodename",
        "lon": "lon longitude lng long",
        "lat": "lat latitude",
        "x": "x xcoord easting",
        "y": "y ycoord northing",
    },
}
"""By attribute, the keys that may stand for it, best first."""

LIKELY: dict[Kind, dict[str, str]] = {
    "link": {
        "capacity": "addedcapacity capacityadded extracapacity additionalcapacity capacityincrease",
        "earliest": "earlieststartdate earliestdate earlieststartperiod earliestperiod earlieststartyear earliestyear "
        "earlieststartquarter earlieststartmonth notbefore startnoearlierthan",
        "duration": "buildtime buildduration constructiontime constructionduration",
        "probability": "probabilit",  # A shapefile cuts its names to ten letters.
        "consequence": "consequenc",
    },
    "demand": {
        "begins": "startdate begindate contractstart validfrom",
        "ends": "enddate contractend validto validuntil",
    },
    "node": {},
}
"""Keys that probably stand for an attribute. The guess is reported, and the column keeps its name too."""

KIND_WORDS: dict[Kind, set[str]] = {
    "demand": {"demand", "demands", "trips", "shipments", "traffic", "od", "matrix"},
    "link": {"link", "links", "edge", "edges", "arcs"},
    "node": {"node", "nodes", "sites", "vertices"},
}
MATRIX_WORDS = {"hour", "time", "timestamp", "datetime", "date", "interval", "period", "year", "scenario"}
"""In the name of a column of demands, these suggest that it tells several matrices apart."""
UNIT = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]{1,20})[)\]]")
OWN = (
    Attribute("link", "directed", FLAG, "Whether it is one-way."),
    Attribute("node", "name", TEXT, "What people call it."),
    Attribute("demand", "matrix", TEXT, "The set of demands that it belongs to."),
    *(Attribute("node", name, NUMBER, "Where it is.") for name in AXIS_WORDS),
    *(Attribute("demand", name, NUMBER, "Where it begins or ends.") for name in PLACES),
)


def key(header: str) -> str:
    """What is left of a header when case, spaces and punctuation are set aside."""
    return re.sub(r"[\W_]+", "", header.casefold())


def split_unit(header: str) -> tuple[str, str | None]:
    """`Length (km)` is a length, in km."""
    match = UNIT.fullmatch(header) if len(header) < 200 else None
    return (match[1], match[2].strip()) if match else (header, None)


@cache
def attributes(kind: Kind) -> tuple[Attribute, ...]:
    everything = (*OWN, *(attribute for problem in problems() for attribute in problem.reads()))
    return tuple(attribute for attribute in everything if attribute.kind == kind and attribute.claims_name)


def declared(kind: Kind, name: str) -> list[Attribute]:
    return [attribute for attribute in attributes(kind) if attribute.covers(name)]


@cache
def synonyms(kind: Kind) -> dict[str, list[str]]:
    plain = {item.name: [key(item.name)] for item in attributes(kind) if not item.name.endswith("*")}
    return plain | {name: keys.split() for name, keys in SYNONYMS[kind].items()}


def has_ends(headers: Iterable[str]) -> bool:
    keys = {key(split_unit(header)[0]) for header in headers}
    return all(keys.intersection(synonyms("link")[end]) for end in ENDS)


def has_places(headers: Iterable[str]) -> bool:
    keys = {key(split_unit(header)[0]) for header in headers}
    return any(keys.intersection(synonyms("demand")[f"source_{axis}"]) for axis in ("lon", "x"))


def column_for(headers: Collection[str], kind: Kind, name: str) -> str | None:
    """The header that most likely is this attribute."""
    by_key = {key(split_unit(header)[0]): header for header in headers}
    return name if name in headers else next((by_key[k] for k in synonyms(kind)[name] if k in by_key), None)


def words_in(name: str) -> set[str]:
    return set(re.split(r"[\W_\d]+", name.lower()))


def kind_by_name(name: str) -> Kind | None:
    """What a file or a worksheet of this name holds."""
    kinds = [kind for kind, known in KIND_WORDS.items() if words_in(name) & known]
    return kinds[0] if len(kinds) == 1 else None
