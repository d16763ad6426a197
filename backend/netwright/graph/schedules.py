"""Schedule records."""

from datetime import datetime
from typing import Any

from pydantic import Field

from netwright.graph.records import Record
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx
from netwright_solvers.core.errors import InputError, NotFoundError, choices


class Schedule(Record):
    AS_JSON = ("request", "demands_mapping")

    id: str
    problem: str
    network: str
    request: dict[str, Any]
    cron: str
    timezone: str
    min_improvement: float
    matrix_by_time: str | None = None
    keep: int
    paused: bool = False
    created: datetime
    next_due: datetime | None = Field(None, description="The one firing that may happen next.")
    demands_file: str | None = Field(None, exclude=True)
    demands_mapping: dict[str, str] = Field({}, exclude=True)
    allow_shrink: bool = Field(False, exclude=True)
    webhook: str | None = Field(None, exclude=True)


def create(tx: Tx, schedule: Schedule) -> None:
    if tx.run(statement("schedules/list"), id=schedule.id).value():
        raise InputError(f'There is a schedule "{schedule.id}" already. Remove it first, or pick another id.')
    tx.run(
        statement("schedules/create"), network=schedule.network, properties=schedule.properties()
    ).consume()


def every(tx: Tx) -> list[Schedule]:
    return [Schedule.of(properties) for properties in tx.run(statement("schedules/list"), id=None).value()]


def find(tx: Tx, id_: str) -> Schedule:
    for properties in tx.run(statement("schedules/list"), id=id_).value():
        return Schedule.of(properties)
    raise NotFoundError(f'There is no schedule "{id_}". {choices(id_, [item.id for item in every(tx)])}')


def lock(tx: Tx, id_: str) -> Schedule:
    tx.run(statement("schedules/lock"), id=id_).consume()
    return find(tx, id_)


def update(tx: Tx, id_: str, **values: Any) -> None:
    tx.run(statement("schedules/update"), id=id_, properties=Schedule.as_properties(values)).consume()


def is_busy(tx: Tx, id_: str) -> bool:
    return bool(tx.run(statement("schedules/busy"), id=id_).value()[0])


def delete(tx: Tx, id_: str) -> None:
    tx.run(statement("schedules/delete"), id=id_).consume()
