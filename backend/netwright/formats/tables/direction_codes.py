"""Which way a link may be travelled, in the codes of OpenStreetMap, Geofabrik, Esri, HERE, TransCAD and others."""

import re
from enum import Enum, auto
from typing import Any

from netwright.formats.tables.vocabulary import key
from netwright_solvers.core.values import NO, YES, as_text


class Way(Enum):
    FORWARD = auto()
    BACKWARD = auto()
    BOTH = auto()
    BY_TURNS = auto()
    CLOSED = auto()


WORDS = {
    Way.FORWARD: "ft ab atob -> → forward forwards fwd with along oneway 1way directed indirection positive"
    " => fromto sensdirect",
    Way.BACKWARD: "-1 tf ba btoa <- ← backward backwards bwd reverse reversed "
    " against opposite inoppositedirection negative <= tofrom sensinverse",
    Way.BOTH: "b tw <-> ↔ both bothways bothdirections twoway 2way bidirectional undirected <=> doublesens",
    Way.BY_TURNS: "reversible alternating yesno noyes truefalse falsetrue",
    Way.CLOSED: "nv closed",
}
CODES = (
    dict.fromkeys(YES, Way.FORWARD)
    | dict.fromkeys(NO, Way.BOTH)
    | {word: way for way, words in WORDS.items() for word in words.split()}
)
FROM_AND_TO = {"f": Way.FORWARD, "t": Way.BACKWARD}
FLAGS = ("directed", "isdirected")
"""Under these headers, T and F are true and false."""
SURE = (*FLAGS, "oneway", "isoneway")
INVERSE = ("twoway", "istwoway", "bidirectional", "isbidirectional", "bothways", "undirected")
"""Under these, true means two-way."""
LIKELY = (
    "direction", "dir", "dirflag", "dirtravel", "traveldir", "traveldirection", "directionoftravel", "trafdir",
    "trafficdirection", "directionality", "onewaydir", "richtung", "fahrtrichtung", "einbahn", "einbahnstrasse",
    "sens", "sensunique", "sensdecirculation", "sentido", "sentidounico", "sensounico", "rijrichting",
)  # fmt: skip
BLANK = ("unknown", "null", "nan")
"""What exports write where a map does not say."""
COMPASS = re.compile(r"[nsew]{1,3}b?|(north|south|east|west|in|out){1,2}(bound)?|up|down")


def words_in(values: list[Any]) -> list[str]:
    texts = ["" if value is None else as_text(value) for value in values]
    plain = {
        text: re.sub(r"(?<=\d)[.,]0+$|(?!^-\d)[\W_]", "", text.strip().lower().replace("−", "-"))
        or text.strip()
        for text in set(texts)
    }
    return ["" if plain[text] in BLANK else plain[text] for text in texts]


def convention(header: str, words: set[str], lettered_flags: bool) -> dict[str, Way]:
    """Geofabrik's and HERE's F and T are from and to. Beside those, or Esri's FT and TF, N is no travel."""
    if key(header) in INVERSE:
        return dict.fromkeys(YES, Way.BOTH) | dict.fromkeys(NO, Way.FORWARD)
    flags = (key(header) in FLAGS or lettered_flags) and "b" not in words
    lettered = (words <= {"", "f", "t", "n"} or "b" in words) and words & {"f", "t"} and not flags
    closed = {"n": Way.CLOSED} if lettered or (words & {"ft", "tf"} and "y" not in words) else {}
    codes = CODES | closed | (FROM_AND_TO if lettered else {})
    return {word: way for word, way in codes.items() if not (lettered and word == "x")}
