"""Tell a schedule's webhook of a changed, failed or infeasible plan: at least once, unless it stays away."""

import json
import logging
import os
import urllib.request
from datetime import UTC, datetime, timedelta
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlsplit

from netwright.graph import jobs, schedules
from netwright.graph.database import Database
from netwright.graph.jobs import Job
from netwright.graph.transactions import Tx
from netwright_solvers.core.errors import InputError

log = logging.getLogger(__name__)

FROM_ENVIRONMENT = "env:"
TIMEOUT_SECONDS = 10
WAITS = (15, 60, 300, 1800)
"""Seconds from each try to the next. If the try after the last of these fails too, it gives up."""

EVENTS = {"published": "changed", "stored": "proposed", "infeasible": "infeasible", "unknown": "failed"}
"""What the webhook is told, by the outcome of a run that has news."""


def check_webhook(webhook: str) -> None:
    if webhook.startswith(FROM_ENVIRONMENT) and webhook.removeprefix(FROM_ENVIRONMENT).isidentifier():
        return
    try:
        parts = urlsplit(webhook)
        usable = (
            parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.username
        )
    except ValueError:
        usable = False
    if not usable:
        raise InputError(
            "--webhook must be an http or https address without a login, or env:NAME to take one from the "
            "server's environment."
        )


def deliver_due(database: Database) -> None:
    for id_ in database.read(jobs.with_notice_due):
        _deliver(database, id_)


def _deliver(database: Database, id_: str) -> None:
    def claim(tx: Tx) -> tuple[Job, str] | None:
        """Put the next try off first: another server leaves it alone, and a crash loses nothing."""
        job, now = jobs.lock(tx, id_), datetime.now(UTC)
        if job.notice_due is None or job.notice_due > now:
            return None
        webhook = next((item.webhook for item in schedules.every(tx) if item.id == job.schedule), None)
        again = webhook and job.notice_attempts < len(WAITS)
        due = now + timedelta(seconds=WAITS[job.notice_attempts]) if again else None
        jobs.update(tx, id_, notice_due=due, notice_attempts=job.notice_attempts + 1)
        return (job, webhook) if webhook else None

    if not (claimed := database.write(claim)):
        return
    if failure := _post(*claimed):
        log.warning("Job %s: the webhook %s", id_, failure)
        database.write(lambda tx: jobs.update(tx, id_, webhook=failure))
    else:
        database.write(lambda tx: jobs.update(tx, id_, webhook="delivered", notice_due=None))


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def _post(job: Job, webhook: str) -> str | None:
    """What went wrong, in words that do not give the address away."""
    if webhook.startswith(FROM_ENVIRONMENT):
        variable = webhook.removeprefix(FROM_ENVIRONMENT)
        webhook = os.environ.get(variable, "")
        if not webhook.startswith(("http://", "https://")):
            return f"failed: the server's {variable} holds no http or https address"
    event = "failed" if job.error else EVENTS[job.outcome or "unknown"]
    told = job.model_dump(
        mode="json", include={"schedule", "network", "problem", "plan", "objective", "bound", "changed"}
    )
    text = f"{job.problem} on {job.network}: {event}. {job.error or job.reason}"
    body = json.dumps({"event": event, "job": job.id, "text": text, **told}).encode()
    try:
        request = urllib.request.Request(webhook, body, {"Content-Type": "application/json"})
        urllib.request.build_opener(_NoRedirects).open(request, timeout=TIMEOUT_SECONDS).close()
    except HTTPError as error:
        with error:
            return f"failed: it answered {error.code}"
    except (OSError, HTTPException, ValueError) as error:
        return f"failed: {type(getattr(error, 'reason', error)).__name__}"
    return None
