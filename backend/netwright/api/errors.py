"""One shape for every error."""

import logging

from flask import Response, jsonify, request
from pydantic import BaseModel, Field, ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from netwright.api.documents import MessageParts
from netwright_solvers.core.errors import InputError, Message, NetwrightError, NotFoundError, parts_of
from netwright_solvers.core.parameters import explain_all

log = logging.getLogger(__name__)


class Error(BaseModel):
    error: str = Field(description="What is wrong, in words.")
    status: int
    faults: list[str] = Field(description="The same, one fault at a time.")
    fault_parts: list[MessageParts] | None = Field(
        None, description="The same taken apart; given where a fault speaks of the command line."
    )


def handle(error: Exception) -> Response:
    match error:
        case RequestEntityTooLarge():
            most = (request.max_content_length or 0) // 2**20
            return _reply(
                413,
                Message(f"The request is over {most} MB.", advice="Zip the file, or use `netwright import`."),
            )
        case HTTPException(code=int(code)):
            response = _reply(code, error.description or error.name)
            response.headers.extend((key, value) for key, value in error.get_headers() if key == "Allow")
            if code == 401:
                response.headers["WWW-Authenticate"] = "Bearer"
            return response
        case InputError():
            return _reply(404 if isinstance(error, NotFoundError) else 400, *error.faults)
        case NetwrightError():
            return _reply(
                503, error.args[0] if len(error.args) == 1 and isinstance(error.args[0], str) else str(error)
            )
    log.error("%s %r failed", request.method, request.path, exc_info=error)
    return _reply(500, "Netwright failed. The server's log has the details.")


def invalid(error: ValidationError) -> Response:
    if any(
        not detail["loc"] and detail["type"] in ("model_type", "json_invalid") for detail in error.errors()
    ):
        return _reply(400, "The body must be one JSON object, sent with Content-Type: application/json.")
    return _reply(400, *explain_all(error))


def _reply(status: int, *faults: str) -> Response:
    error = Error(error="\n".join(faults), status=status, faults=list(faults))
    parts = [MessageParts(**parts_of(fault)) for fault in faults]
    if any(item.command or item.option for item in parts):
        error.fault_parts = parts
    response = jsonify(error.model_dump(exclude_none=True))
    response.status_code = status
    return response
