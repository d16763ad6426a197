"""The application factory."""

from datetime import date
from importlib.metadata import version
from typing import Any

from flask import Response, request
from flask.json.provider import DefaultJSONProvider
from flask_openapi3 import Info, OpenAPI

from netwright import settings
from netwright.api import errors, jobs, networks, page, plans, rules, schedules, service, uploads
from netwright.api.access import Access
from netwright.api.context import EXTENSION, Context
from netwright.graph.database import Database
from netwright.jobs.dispatcher import Dispatcher

JSON_BYTES = 4 * 2**20

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; font-src 'self'; "
        "connect-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Json(DefaultJSONProvider):
    sort_keys = False

    @staticmethod
    def default(value: Any) -> Any:
        return value.isoformat() if isinstance(value, date) else DefaultJSONProvider.default(value)


def create_app(database: Database, dispatcher: Dispatcher, access: Access) -> OpenAPI:
    app = OpenAPI(
        __name__,
        info=Info(title="Netwright", version=version("netwright")),
        security_schemes={"token": {"type": "http", "scheme": "bearer"}},
        openapi_extensions={"security": [{}, {"token": []}]},
        validation_error_status=400,
        validation_error_model=errors.Error,
        validation_error_callback=errors.invalid,
        doc_ui=False,
        static_folder=None,
    )
    app.json = Json(app)
    app.extensions[EXTENSION] = Context(database, dispatcher, access)
    upload_limit = settings.upload_limit()

    @app.before_request
    def admit() -> None:
        access.check(request)
        request.max_content_length = upload_limit if request.blueprint == uploads.api.name else JSON_BYTES

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    for resource in (service, networks, rules, uploads, plans, jobs, schedules):
        app.register_api(resource.api)
    app.register_blueprint(page.blueprint)
    app.register_error_handler(Exception, errors.handle)
    return app
