"""Plans and scheduled runs on the real Neo4j, without the time that a solver's process or a Dask cluster takes."""

from types import SimpleNamespace

from netwright.graph import jobs, schedules
from netwright.jobs import dispatcher
from netwright.jobs.attempt import Attempt
from netwright.jobs.schedules import ScheduleRequest, add_schedule, fire
from netwright.planning import run
from netwright.planning.request import Request
from netwright_solvers.runtime import worker
from netwright_solvers.runtime.findings import Findings
from netwright_solvers.runtime.solve import task_for


def record_decisions(database, request, links, meanwhile=lambda: None, fail=False):
    """Store chosen decisions as a solve's result would be stored."""
    prepared = run.prepare(database, request)
    plan = prepared.case.replay(prepared.case.chosen_in({"links": links}), "auto")
    meanwhile()
    selected = prepared.request.selected(database)

    def in_transaction(tx):
        result = run.record(tx, prepared, plan, selected, by="test")
        if fail:
            raise KeyboardInterrupt
        return result

    return database.write(in_transaction)


def record_bans(database, network, closed=(), meanwhile=lambda: None, fail=False, **options):
    request = Request(problem="hazmat", network=network, **options)
    return record_decisions(database, request, {id_: {"open": False} for id_ in closed}, meanwhile, fail)


def _solve_here(case, settings, *, start=None, **_):
    findings = Findings(case, settings)
    worker.run(task_for(case, settings, start), findings.take)
    return findings.conclude(None)


def plan_here(database, problem, network, **options):
    prepared = run.prepare(database, Request(problem=problem, network=network, workers=1, **options))
    found, selected = _solve_here(prepared.case, prepared.request), prepared.request.selected(database)
    return database.write(lambda tx: run.record(tx, prepared, found, selected, by="test"))


def run_job_here(database, id_):
    job = database.write(lambda tx: jobs.claim(tx, id_))
    dispatcher._run_to_an_end(Attempt(database, SimpleNamespace(solve=_solve_here), job))
    return database.read(lambda tx: jobs.find(tx, id_))


def scheduled(database, problem, network, local=None, **options):
    """Add a schedule that never comes due by itself. Gives a function that runs it once."""
    request = ScheduleRequest(
        id=network, problem=problem, network=network, cron="0 14 29 2 *", workers=1, **options
    )
    add_schedule(database, request, **local or {})

    def run_once():
        job = fire(database, network, database.read(lambda tx: schedules.find(tx, network)).next_due)
        return run_job_here(database, job.id)

    return run_once
