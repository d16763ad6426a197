"""What a method has reported so far, and the plan that can honestly be made of it."""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import Any

from netwright_solvers.core.errors import InputError, Message, SolverError
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.plan import Plan, Status, StoppedBy, relative_gap
from netwright_solvers.core.replay import Case, Decisions, Infeasible
from netwright_solvers.core.values import figure, plain
from netwright_solvers.runtime.clock import Clock
from netwright_solvers.runtime.search import ROUNDING, Topic

TOLERANCE = 1e-6
"""How far, relatively, a solver's own arithmetic may be from the replay's before it is called wrong."""

UNCOMPILED = "The searches were being compiled"


class Doubt(str):
    """A warning of a fault in a method."""


class Crash(Doubt):
    """A warning that a method's process died."""


@dataclass(frozen=True)
class Progress:
    """The state of a running solve. `objective` is the method's own figure, not yet replayed."""

    seconds: float
    objective: float | None
    bound: float | None
    preparing: bool
    """The solver is starting, or its kernels are being compiled, on a first run, while the model works alone."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


@dataclass
class Offer:
    decisions: Decisions
    objective: float
    replayed: Plan | None = None


class Findings:
    def __init__(self, case: Case, settings: Settings) -> None:
        self.clock = Clock()
        self.ended = False
        self.offers: deque[Offer] = deque(maxlen=8)
        self._case, self._settings = case, settings
        self._first_bound: float | None = None
        self._bound: float | None = None
        self._summary: dict[str, Any] = {}
        self._warnings: list[str] = []
        self._infeasible: Infeasible | None = None
        self._failure: str | None = None
        self._last_doubt = ""
        self._compiled_at = 0.0
        self._unwritable: str | None = None

    def take(self, topic: Topic, content: Any) -> None:
        match topic:
            case "started":
                self.clock.start()
            case "compiling":
                self._compiled_at, self._unwritable = math.inf, content
            case "compiled":
                self._compiled_at = self.clock.seconds
            case "plan":
                self.offers.append(Offer(*content))
            case "bound":
                self._first_bound = content if self._bound is None else self._first_bound
                self._bound = content
            case "summary":
                self._summary |= plain(content)
            case "warning":
                self._warnings.append(content)
            case "refused":
                raise InputError(*content)
            case "infeasible":
                self._infeasible = Infeasible(content[0], **content[1])
            case "failed":
                self._failure = content
        self.ended = topic in ("failed", "done")

    def progress(self) -> Progress:
        best = self.offers[-1].objective if self.offers else None
        preparing = not self.clock.started or self._compiled_at == math.inf
        return Progress(self.clock.seconds, best, self._bound, preparing)

    def replay(self, offer: Offer) -> Plan:
        offer.replayed = offer.replayed or self._case.replay(offer.decisions, self._settings.method)
        return offer.replayed

    def conclude(self, stopped_by: StoppedBy | None) -> Plan:
        """The best offer that survives its replay, with the bound if that plan does not beat it."""
        self.clock.stop()
        seconds = round(self.clock.seconds, 4)
        if stopped_by is None and seconds >= 0.9 * self._settings.time_limit - 0.2:
            stopped_by = StoppedBy.TIME_LIMIT  # Methods stop a little early, to hand in what they have.
        plan = self._best_replayed()
        if plan is None:
            plan = self._without_decisions(stopped_by)
        else:
            plan = self._with_bound(plan)
            if self._failure:
                self._doubt(
                    f"it stopped early ({self._failure}). This is the best plan that it had found.", Crash
                )
        settled = plan.status in (Status.OPTIMAL, Status.INFEASIBLE)
        if self._compiled_at and not (settled and self._settings.method == "auto"):
            self._warnings.append(self._stood_in())
        return replace(
            plan,
            seconds=seconds,
            stopped_by=None if settled else stopped_by,
            summary=plan.summary | self._summary,
            warnings=tuple(dict.fromkeys((*plan.warnings, *self._warnings))),
        )

    def _stood_in(self) -> str:
        when = "the whole solve" if self._compiled_at == math.inf else f"the first {self._compiled_at:.0f} s"
        advice = "Compiling takes up to a minute, once, so a later run may do better."
        if self._unwritable:
            advice = (
                f"They are compiled every time, as {self._unwritable} cannot be written to: "
                "set NETWRIGHT_CACHE to a folder that can."
            )
        return Message(
            f"{UNCOMPILED} during {when}, so the OR-Tools model worked without them. {advice}",
            command="To compile them ahead: netwright compile",
        )

    def _doubt(self, text: str, kind: type[Doubt] = Doubt) -> None:
        self._last_doubt = text
        self._warnings.append(kind(f"The solver is in doubt: {text}"))

    def _best_replayed(self) -> Plan | None:
        best: tuple[float, Plan] | None = None
        for offer in reversed(self.offers):
            plan = self.replay(offer)
            if plan.objective is None:
                self._doubt(f"a plan of its failed the replay and was dropped. {plan.explanation}")
                continue
            if best is None or self._case.problem.sign * plan.objective < best[0]:
                best = self._case.problem.sign * plan.objective, plan
            if abs(plan.objective - offer.objective) <= TOLERANCE * abs(plan.objective):
                break
            self._doubt(f"it valued a plan at {offer.objective!r}, and the replay at {plan.objective!r}.")
        return best[1] if best else None

    def _without_decisions(self, stopped_by: StoppedBy | None) -> Plan:
        if (self._failure and not self._infeasible) or self.offers:
            why = self._failure or self._last_doubt
            raise SolverError(f'The method "{self._settings.method}" failed: {why}')
        plan = self._case.no_plan(self._settings.method, self._infeasible)
        if self._infeasible:
            return plan
        why = {
            StoppedBy.TIME_LIMIT: "No plan was found in the time allowed. Try a longer time limit.",
            StoppedBy.CANCELLED: "The solve was cancelled before it found a plan.",
            None: "The method ended without a plan, and without proving that there is none.",
        }[stopped_by]
        return replace(plan, bound=self._bound, explanation=why)

    def _with_bound(self, plan: Plan) -> Plan:
        assert plan.objective is not None
        objective, bound, sign = plan.objective, self._bound, self._case.problem.sign

        def beaten(value: float | None) -> bool:
            return value is not None and sign * (value - objective) > TOLERANCE * abs(objective or 1)

        if self._infeasible or beaten(bound):
            claim = "that there is no plan" if self._infeasible else f"a bound of {figure(bound or 0)}"
            self._doubt(f"it claimed {claim}, which this plan disproves. Only its first bound was kept.")
            bound = None if beaten(self._first_bound) else self._first_bound
        if bound is not None and sign * (objective - bound) <= ROUNDING * abs(objective):
            bound = objective
        gap = relative_gap(objective, bound)
        proven = gap is not None and gap <= self._settings.gap
        return replace(plan, bound=bound, status=Status.OPTIMAL if proven else Status.FEASIBLE)
