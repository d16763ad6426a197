"""Write a plan's builds as Microsoft Project XML (MSPDI). Its schema fixes the order of the elements."""

import re
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from netwright.formats.writers.columns import Export
from netwright.formats.writers.projects import projects_of
from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.values import figure

MORNING, EVENING, HOURS = "08:00:00", "16:00:00", 8
"""Every day is a working day, so that a task's duration agrees with its dates."""

FIXED_DURATION, IN_DAYS, FINISH_TO_START, MUST_START_ON, START_NO_EARLIER_THAN = 1, 7, 1, 2, 4
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write(export: Export, path: Path) -> None:
    builds = [project for project in projects_of(export) if project["built"]]
    assert export.plan
    if not (dates := export.plan.summary["dates"]):
        command = "Plan again with --set start_date=2030-01-01 --set period=month."
        raise InputError(Message("This plan has no calendar.", command=command))
    first = min([date.fromisoformat(dates[0]), *(build["start_date"] for build in builds)])
    root = Element("Project", xmlns="http://schemas.microsoft.com/project")
    _fill(root, SaveVersion=14, Title=export.plan.summary["headline"], ScheduleFromStart=1)
    _fill(
        root,
        StartDate=f"{first}T{MORNING}",
        CalendarUID=1,
        DefaultStartTime=MORNING,
        DefaultFinishTime=EVENING,
    )
    _fill(root, MinutesPerDay=60 * HOURS, MinutesPerWeek=7 * 60 * HOURS, DaysPerMonth=30)
    calendar = _fill(
        SubElement(SubElement(root, "Calendars"), "Calendar"), UID=1, Name="Every day", IsBaseCalendar=1
    )
    week = SubElement(calendar, "WeekDays")
    for number in range(1, 8):
        day = _fill(SubElement(week, "WeekDay"), DayType=number, DayWorking=1)
        _fill(SubElement(SubElement(day, "WorkingTimes"), "WorkingTime"), FromTime=MORNING, ToTime=EVENING)
    tasks, uids = SubElement(root, "Tasks"), {build["name"]: uid for uid, build in enumerate(builds, 1)}
    for uid, build in enumerate(builds, 1):
        task = _task(SubElement(tasks, "Task"), uid, build)
        for name in filter(uids.__contains__, build["after"]):
            _fill(SubElement(task, "PredecessorLink"), PredecessorUID=uids[name], Type=FINISH_TO_START)
    indent(root)
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


def _task(task: Element, uid: int, build: dict[str, Any]) -> Element:
    """It finishes on the evening before it is ready. Costs are in hundredths."""
    start, last = f"{build['start_date']}T{MORNING}", build["ready_date"] - timedelta(days=1)
    duration = f"PT{HOURS * (build['ready_date'] - build['start_date']).days}H0M0S"
    notes = {"Links": ", ".join(build["links"]), "Closes": ", ".join(build["closes"]), "Crew": build["crew"]}
    notes["Adds to the objective"] = build["worth"] and figure(build["worth"])
    _fill(task, UID=uid, ID=uid, Name=build["name"], Type=FIXED_DURATION, OutlineNumber=uid, OutlineLevel=1)
    _fill(task, Start=start, Finish=f"{last}T{EVENING}", Duration=duration, DurationFormat=IN_DAYS)
    _fill(task, FixedCost=f"{100 * build['cost']:.2f}", RemainingDuration=duration)
    _fill(
        task, ConstraintType=MUST_START_ON if build["pinned"] else START_NO_EARLIER_THAN, ConstraintDate=start
    )
    return _fill(task, Notes="\n".join(f"{label}: {text}" for label, text in notes.items() if text))


def _fill(element: Element, **children: object) -> Element:
    for name, value in children.items():
        SubElement(element, name).text = NOT_XML.sub("\ufffd", str(value))
    return element
