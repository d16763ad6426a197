"""Schedule candidate links for the most flow over all periods (Kalinowski, Matsypura and Savelsbergh 2015)."""

from datetime import UTC, date, datetime
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from netwright_solvers.core.errors import Message
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import DemandParameters
from netwright_solvers.core.problem import Attribute, Decision, Method, Part, Problem, State, own_methods
from netwright_solvers.core.values import (
    DATE,
    FLAG,
    IDS,
    LIMIT,
    NON_NEGATIVE,
    NUMBERS,
    POSITIVE_WHOLE,
    PROBABILITY,
    TEXT,
    WHOLE,
)
from netwright_solvers.problems.build.durations import in_periods, without_units
from netwright_solvers.problems.build.periods import (
    MOMENT,
    MOST_PERIODS,
    NO_CALENDAR,
    START,
    Calendar,
    Length,
)


class BuildParameters(DemandParameters):
    needs_demands: ClassVar[bool] = False

    source: str | list[str] | None = Field(
        None,
        description="The node that the flow comes from, or a list of them. Without it, the demands are carried.",
    )
    sink: str | list[str] | None = Field(
        None, description="The node that the flow goes to, or a list of them."
    )
    horizon: int | None = Field(
        None,
        ge=1,
        le=MOST_PERIODS,
        description="The number of periods; by default, the sum of the candidates' durations plus one.",
    )
    crews: int = Field(1, ge=0, description="How many builds may be under way at once.")
    budget: float | None = Field(
        None, ge=0, description="Money for each period, paid when a build starts. What is not spent is kept."
    )
    discount: float = Field(0.0, ge=0, description="The discount rate for one period: 0.02 is 2%.")
    start_date: date | None = Field(None, description="The first day of period 1.")
    period: Length | None = Field(None, description="The length of a period on the calendar.")
    as_of: int | date | str | None = Field(
        None, description='Nothing unpinned starts before this: a period, a date or "today".'
    )

    objective: Literal["flow", "npv"] = Field(
        "flow",
        description="The most flow, or the greatest net present value: what is carried, less what it costs.",
    )
    value: float | None = Field(
        None, ge=0, description="For npv: what a unit is worth when carried, where a demand does not say."
    )
    scenarios: dict[str, float] | None = Field(
        None,
        description="Matrices and their probabilities, such as low=0.3, high=0.7. One schedule serves them all.",
    )

    @model_validator(mode="before")
    @classmethod
    def _matrix_is_for_demands(cls, given: Any) -> Any:
        """A network's default matrix may be meant for another problem."""
        return (
            given | {"matrix": None} if isinstance(given, dict) and given.get("source") is not None else given
        )

    @field_validator("scenarios", mode="before")
    @classmethod
    def _probabilities(cls, given: Any) -> Any:
        if isinstance(given, str):
            given = {
                name.strip(): chance
                for name, _, chance in (part.rpartition("=") for part in IDS.parse(given))
            }
        if not given:
            return None
        chances, bad = PROBABILITY.parse_column([*given.values()] if isinstance(given, dict) else ["?"])
        if bad or None in chances:
            raise ValueError("it must give each matrix a probability from 0 to 1, as in low=0.3, high=0.7")
        if abs(sum(chances) - 1) > 1.001e-3:
            raise ValueError(f"the probabilities add up to {sum(chances):g}, and must add up to 1")
        return dict(zip(given, chances, strict=True))

    @model_validator(mode="after")
    def _has_what_a_source_needs(self) -> Self:
        if self.scenarios and not self.carries_demands:
            raise ValueError(
                "scenarios are sets of demands, so they do not go with source and sink. Leave those out"
            )
        if self.npv and self.value is None and not self.carries_demands:
            raise ValueError(
                Message(
                    "npv needs value, which is what a unit of flow is worth.", command="Try --set value=…"
                )
            )
        return self

    @field_validator("start_date", mode="before")
    @classmethod
    def _no_timestamps(cls, value: Any) -> Any:
        """Pydantic would take a bare number for seconds since 1970."""
        try:
            return None if value is None else DATE.parse(value)
        except (ValueError, TypeError):
            raise ValueError(f"it must be {DATE.wanted}") from None

    @field_validator("as_of", mode="before")
    @classmethod
    def _resolve_today(cls, value: Any, info: ValidationInfo) -> Any:
        """Today becomes the day on which work can next start, so it stays the same for a whole period."""
        if isinstance(value, str) and value.strip().lower() == "today":
            today = datetime.now(UTC).astimezone().date()
            if not (info.data.get("start_date") and info.data.get("period")):
                return today
            calendar = Calendar(info.data["start_date"], info.data["period"])
            return calendar.first_day(calendar.not_before(today))
        [parsed], bad = MOMENT.parse_column([value])
        if bad:
            raise ValueError(f'it must be "today", {MOMENT.wanted}')
        return parsed

    @model_validator(mode="after")
    def _dates_have_a_calendar(self) -> Self:
        if self.start_date and not self.period:
            raise ValueError(
                Message(
                    "start_date needs a period: day, week, month, quarter or year.",
                    command="Try --set period=…",
                )
            )
        if isinstance(self.as_of, date) and not self.start_date:
            raise ValueError(f"as_of is {self.as_of}; {NO_CALENDAR}")
        return self

    def converted(self, network: Network, warnings: list[str]) -> Network:
        return in_periods(network, self.period, warnings)

    @classmethod
    def unconverted(cls, network: Network) -> Network:
        return without_units(network)

    def several_matrices(self, known: list[str]) -> list[str]:
        return list(self.scenarios or ())

    def shares_unnamed_demands(self) -> bool:
        return True

    @property
    def carries_demands(self) -> bool:
        return self.source is None and self.sink is None

    @property
    def npv(self) -> bool:
        return self.objective == "npv"

    @property
    def calendar(self) -> Calendar | None:
        return Calendar(self.start_date, self.period) if self.start_date and self.period else None


OPTIONS = {
    *("horizon", "crews", "budget", "discount", "start_date", "period", "as_of", "node.capacity"),
    *("link.candidate", "link.duration", "link.cost", "link.earliest", "link.after", "link.project"),
    *("link.excludes", "link.pin_build_start", "source", "sink", "value"),
}
"""With these, more links never carry less and an earlier start is never worse, so some order of the jobs is best."""

INVESTMENT = {
    *(*OPTIONS, "rules", "objective=npv", "scenarios", "link.closes", "link.closed_share"),
    *("demand.volume", "demand.begins", "demand.ends", "demand.value", "demand.matrix"),
}
"""With these, waiting may be better."""

PROBLEM = Problem(
    name="build",
    question="What should be built when?",
    objective="total flow",
    sense="maximise",
    attributes=(
        Attribute("link", "capacity", LIMIT, "The most that it carries in a period.", required=True),
        Attribute("link", "candidate", FLAG, "True if it has yet to be built; false or empty if it exists."),
        Attribute("link", "duration", WHOLE, "The periods that it takes to build.", default=1),
        Attribute("link", "duration_unit", TEXT, "The unit of its duration, such as months; else periods."),
        Attribute("link", "cost", NON_NEGATIVE, "What it costs to build.", default=0.0),
        Attribute("link", "earliest", MOMENT, "The period or date before which it cannot start."),
        Attribute("link", "after", IDS, "Links or projects that must be ready before it starts."),
        Attribute("link", "project", TEXT, "Candidates that share this name are built as one job."),
        Attribute("link", "excludes", IDS, "Links or projects that are alternatives to it."),
        Attribute("link", "closes", IDS, "Links or projects that lose capacity while it is under way."),
        Attribute(
            "link", "closed_share", PROBABILITY, "The share of their capacity that they lose.", default=1.0
        ),
        Attribute("node", "capacity", LIMIT, "The most that passes through it in a period."),
        Attribute("demand", "volume", NON_NEGATIVE, "The most to carry in a period.", when="carries_demands"),
        Attribute("demand", "begins", MOMENT, "Its first period, or a date in it.", when="carries_demands"),
        Attribute("demand", "ends", MOMENT, "Its last period, or a date in it.", when="carries_demands"),
        Attribute("demand", "value", NON_NEGATIVE, "What a unit is worth when it is carried.", when="npv"),
        Attribute("demand", "matrix", TEXT, "Its scenario. Without one, it is in all.", when="scenarios"),
    ),
    parameters=BuildParameters,
    relevant="relevance:relevant",
    decisions=(
        Decision("link", "start", POSITIVE_WHOLE, "The period in which work starts.", chosen=True, pin=START),
        Decision("link", "ready", POSITIVE_WHOLE, "The first period in which it can be used."),
        Decision("link", "crew", POSITIVE_WHOLE, "The crew that builds it, from 1."),
        Decision("link", "start_date", DATE, "The day on which work starts."),
        Decision("link", "ready_date", DATE, "The first day on which it can be used."),
        Decision("demand", "shortfall", NON_NEGATIVE, "What is not carried over all periods, on average."),
        Decision("demand", "short_periods", NUMBERS, "The periods in which it falls short."),
        Decision("demand", "short_dates", IDS, "The first day of each of those."),
        Decision("demand", "short_by", NUMBERS, "By how much in each of those."),
        Decision("demand", "short_at", IDS, "The links and nodes that hold it back."),
    ),
    states=(
        State("link.built", "Built at any time.", decision="start", among="candidate", together="project"),
        State(
            "link.under_way",
            "Being built, in each period.",
            decision="start",
            by_period="evaluation:under_way",
            among="candidate",
            together="project",
        ),
    ),
    parts=(
        Part("search.heuristic:first_plans", covers={*OPTIONS, "rules"}, stage="first"),
        Part("search.bounding:first_bounds", covers={*OPTIONS, "rules"}, stage="first"),
        Part("search.beam:prove", covers=OPTIONS, share=4),
        Part("search.beam:improve", covers=OPTIONS, share=2),
        Part("search.branching:solve", covers={*OPTIONS, "rules"}, share=4),
        Part("search.annealing:solve", covers={*OPTIONS, "rules"}, parallel=True),
        Part("search.bounding:solve", covers={*OPTIONS, "rules"}),
        Part("search.retiming:first_plans", covers=INVESTMENT, stage="first"),
        Part("search.retiming:first_bound", covers=INVESTMENT, stage="first"),
        Part("search.retiming:solve", covers=INVESTMENT, share=2),
        Part("search.benders:solve", covers=INVESTMENT, share=2),
    ),
    model_share=0.3,
    model_delay="model:delay",
    figures={
        "total_flow": "Flow over all periods",
        "baseline_total_flow": "The same, building nothing",
        "final_flow": "Flow in the last period",
        "ultimate_flow": "Flow with every candidate built",
        "built": "Builds",
        "cost": "Cost",
        "shortfall": "Demand that is not carried",
        "npv": "Net present value",
        "gain": "Gain over building nothing, discounted",
    },
    tables={
        "builds": ("name", "start", "cost", "worth"),
        "left_out": ("name", "worth", "reason"),
        "shortfalls": ("demand", "scenario", "first", "last", "short", "links", "nodes"),
    },
    methods={
        **own_methods(
            auto="The model, and searches over orders of building that are bounded period by period.",
            heuristic="A greedy order, then annealing.",
            model="A time-indexed timetable, with a flow for each period.",
        ),
        "period-indexed": Method("published:period_indexed", "One flow for each period (IMFP¹)."),
        "flow-indexed": Method("published:flow_indexed", "One flow for each unit of growth (IMFP²)."),
        "quickest-increment": Method(
            "published:quickest_increment", "Always the fewest links that raise the flow.", exact=False
        ),
        "quickest-to-ultimate": Method(
            "published:quickest_to_ultimate", "The fewest links that reach the ultimate flow.", exact=False
        ),
        "quickest-to-target": Method(
            "published:quickest_to_target", "The fewest links to half the growth, then to all.", exact=False
        ),
    },
)
