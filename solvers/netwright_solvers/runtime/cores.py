"""Share a few cores among more threads, by stride scheduling: the thread that is furthest behind its share runs.

A thread gives way only where it reports its work. With one core nothing here looks at the clock, so runs repeat.
"""

import threading
import time
from dataclasses import dataclass, field

TURN = 0.03
"""The seconds by which a thread must be ahead of another before it gives way, so that changing over is rare."""

PATIENCE = 0.1
"""The part of its share that a thread keeps while it closes none of the gap. A proof may come all at once."""


@dataclass(eq=False)
class Account:
    """One thread's claim on the cores."""

    share: float
    guaranteed: float = 0.0
    """The part of one core that it gets, however little it achieves."""
    position: float = 0.0
    """Its work, each piece divided by the weight that it had then."""
    not_before: float = 0.0
    """While less work than this is done in all, it runs only on a core that would be idle."""
    closed: float = 0.0
    worked: float = 0.0
    """The parts of the gap that it closed, and the work that it took; in both, the recent counts for more."""
    running: threading.Event = field(default_factory=threading.Event)
    since: float = 0.0


class Cores:
    def __init__(self, count: int) -> None:
        self.work = 0.0
        """All the work that was reported, in seconds."""
        self._count, self._free, self._lock = count, count, threading.Lock()
        self._accounts: list[Account] = []
        self._own = threading.local()

    @property
    def alone(self) -> bool:
        """No other thread is left."""
        return len(self._accounts) <= 1

    def admit(self, accounts: list[Account]) -> None:
        """All at once, so that the order in which their threads start does not matter."""
        with self._lock:
            self._accounts += accounts
            self._hand_out()

    def enter(self, account: Account) -> None:
        """Wait for this thread's first turn."""
        self._own.account = account
        account.running.wait()
        account.since = time.monotonic()

    def leave(self) -> None:
        with self._lock:
            self._accounts.remove(self._own.account)
            self._free += 1
            self._hand_out()

    def credit(self, closed: float) -> None:
        """This thread has closed that part of the gap."""
        if account := getattr(self._own, "account", None):
            account.closed += closed * (self.work + TURN) ** 2

    def spend(self, work: float, *, give_way: bool = True) -> None:
        account: Account | None = getattr(self._own, "account", None)
        with self._lock:
            if account is None:
                self.work += work
                return
            if self._count > 1:
                work, account.since = time.monotonic() - account.since, time.monotonic()
            self.work += work
            account.worked += work * self.work**2
            account.position += work / self._weight(account)
            behind = [other.position for other in self._waiting() if other.not_before <= self.work]
            if not (give_way and behind and min(behind) + TURN / self._weight(account) < account.position):
                return
            self._release(account)
        self.enter(account)

    def defer(self, work: float) -> None:
        """Let the others do so much work first. The wait earns no claim on the cores afterwards."""
        if account := getattr(self._own, "account", None):
            with self._lock:
                account.not_before = max(account.not_before, self.work) + work
                self._release(account)
            self.enter(account)
            with self._lock:
                others = [
                    o.position for o in self._accounts if o is not account and o.not_before <= self.work
                ]
                account.position = max(account.position, min(others, default=0.0))

    def _release(self, account: Account) -> None:
        account.running.clear()
        self._free += 1
        self._hand_out()

    def _waiting(self) -> list[Account]:
        return [account for account in self._accounts if not account.running.is_set()]

    def _hand_out(self) -> None:
        in_turn = sorted(
            self._waiting(), key=lambda other: (max(other.not_before, self.work), other.position)
        )
        for account in in_turn[: self._free]:
            self._free -= 1
            account.running.set()

    def _earned(self, account: Account) -> float:
        """By its pace: the part of the gap that it would close, given as much work as has been done so far."""
        pace = account.closed / account.worked * self.work if account.worked else 1.0
        return account.share * (PATIENCE + min(1.0, pace))

    def _weights_but(self, account: Account) -> float:
        return sum(self._earned(other) for other in self._accounts if other is not account)

    def _weight(self, account: Account) -> float:
        least = self._weights_but(account) * account.guaranteed / (self._count - account.guaranteed)
        return max(self._earned(account), least)
