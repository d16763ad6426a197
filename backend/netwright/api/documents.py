"""The replies, as the OpenAPI description gives them. Later releases may add keys."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field, RootModel

from netwright.graph.jobs import Job, State
from netwright.graph.schedules import Schedule
from netwright_solvers.core.plan import Status, StoppedBy

ByIds = dict[str, dict[str, Any]]


class MessageParts(BaseModel):
    """A fault or a warning taken apart. A part that it lacks is empty."""

    option: str = Field(description="The command-line option at fault.")
    fact: str = Field(description="What is wrong, and where.")
    detail: str
    advice: str = Field(description="The way out.")
    command: str = Field(description="The way out on the command line.")
    parameter: bool = Field(description="Whether a problem's parameters can mend it.")


class Warnings(BaseModel):
    warnings: list[str]
    warning_parts: list[MessageParts]


class PlanBrief(BaseModel):
    id: str
    network: str
    problem: str
    method: str
    status: Status
    stopped_by: StoppedBy | None
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    headline: str | None
    explanation: str | None
    params: dict[str, Any]
    warnings: list[str]
    warning_parts: list[MessageParts]
    created: datetime
    published: bool
    published_at: datetime | None
    published_by: str | None
    stale: bool
    missing: int = Field(
        description="If it is published: on how many rows the graph does not hold its decisions."
    )
    where: str | None
    what_if: bool
    fingerprint: str
    request: dict[str, Any] = Field(description="Post it to /jobs to plan the same again.")
    job: str | None
    sweep: str | None
    schedule: str | None


class Plan(PlanBrief):
    links: ByIds
    nodes: ByIds
    demands: ByIds
    summary: dict[str, Any]


class Diff(BaseModel):
    before: PlanBrief
    after: PlanBrief
    objective_change: float | None
    params: ByIds
    changed: dict[str, list[str]] = Field(
        description="The links, nodes and demands that were chosen differently."
    )
    links: ByIds = Field(description="By id and decision: before and after.")
    nodes: ByIds
    demands: ByIds


class Timeline(BaseModel):
    plan: str
    flow: list[float] = Field(description="One number for each period, from period 1.")
    baseline_flow: list[float]
    dates: list[str] | None
    builds: list[dict[str, Any]]
    stages: list[dict[str, Any]]


class Network(BaseModel):
    name: str
    about: str | None
    nodes: int
    links: int
    demands: int
    params: dict[str, Any]
    units: dict[str, str]
    attachment: dict[str, Any] | None
    created: datetime
    updated: datetime
    published: dict[str, PlanBrief] = Field(description="By problem.")


class Attached(Network, Warnings): ...


class Graph(BaseModel):
    nodes: list[dict[str, Any]] = Field(description="Each with its id and attributes.")
    links: list[dict[str, Any]] = Field(description="Each with id, source, target, directed and attributes.")
    demands: list[dict[str, Any]]
    total: dict[str, int] = Field(description="The counts before any cutting down.")
    cut_down: bool
    matrices: list[str]
    units: dict[str, str]


class Report(Warnings):
    """What was read, what was guessed, and which problems the network is ready for."""

    nodes: int
    links: int
    demands: int
    one_way_links: int
    components: int = Field(description="The number of parts that no link joins.")


class SweepRun(BaseModel):
    value: Any
    job: str
    state: State
    error: str | None
    error_parts: MessageParts | None
    plan: PlanBrief | None
    figures: dict[str, Any]


class Sweep(BaseModel):
    id: str
    problem: str
    network: str
    over: str
    created: datetime
    ended: bool
    what_if: bool = Field(description="Its plans are for a changed network, and cannot be published.")
    runs: list[SweepRun]


class Firings(BaseModel):
    in_words: str
    next_firings: list[datetime]


class DescribedSchedule(Schedule, Firings):
    reads_demands_file: bool
    calls_webhook: bool
    last_run: Job | None


class Part(BaseModel):
    ok: bool
    detail: str


class Health(BaseModel):
    status: Literal["ok", "degraded"]
    version: str
    database: Part
    workers: Part
    slots: int = Field(description="How many solves can run at once.")


class Access(BaseModel):
    tokens: bool = Field(description="Whether this server asks for tokens.")
    role: Literal["view", "operate"] | None = Field(description="What the caller may do.")


class Recipe(BaseModel):
    name: str
    question: str
    cypher: str
    params: list[str]


class Objects(RootModel[ByIds]): ...


class Rows(RootModel[list[dict[str, Any]]]): ...


class Networks(RootModel[list[Network]]): ...


class Plans(RootModel[list[PlanBrief]]): ...


class Jobs(RootModel[list[Job]]): ...


class Sweeps(RootModel[list[Sweep]]): ...


class Schedules(RootModel[list[DescribedSchedule]]): ...


class Recipes(RootModel[list[Recipe]]): ...


FILE = {
    "description": "A file",
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}
