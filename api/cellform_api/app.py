"""The Flask application."""

import logging
import re
import time
from contextlib import ExitStack

from flask import Flask, Response, g, request
from flask.json.provider import DefaultJSONProvider

from cellform._jobs.logs import logging_ids
from cellform._jobs.tables import new_id
from cellform_api import errors, page
from cellform_api.access import Gate
from cellform_api.offloading import Offloader
from cellform_api.prefix import under_prefix
from cellform_api.service import Service
from cellform_api.spec import add_routes_and_spec

log = logging.getLogger(__name__)

LOGGED_IDS = ("job_id", "batch_id", "key_id")
_PROBES = ("/healthz", "/readyz", "/statusz", "/metrics")


class _OrderedJson(DefaultJSONProvider):
    sort_keys = False


def create_app(service: Service) -> Flask:
    app = create_routes(service)
    app.before_request(_begin)
    app.after_request(_complete)
    app.teardown_request(lambda _: g.cleanup.close())
    Gate(app, service)
    app.extensions["offloader"] = Offloader(service)
    app.register_blueprint(page.blueprint)
    app.wsgi_app = under_prefix(app.wsgi_app, service.settings.path_prefix)  # type: ignore[method-assign, assignment]
    return app


def create_routes(service: Service) -> Flask:
    """The routes and their errors alone, as a side process needs them. It asks for no key."""
    app = Flask(__name__, static_folder=None)
    app.json = _OrderedJson(app)
    app.url_map.merge_slashes = False
    app.extensions["cellform"] = service
    app.config |= {"MAX_FORM_MEMORY_SIZE": errors.MAX_FORM_FIELD_BYTES, "MAX_FORM_PARTS": errors.MAX_FORM_PARTS}
    add_routes_and_spec(app, needs_key=service.settings.auth == "keys")
    errors.handle_errors(app)
    return app


def _begin() -> None:
    given = request.headers.get("X-Request-Id", "")
    g.request_id = given if re.fullmatch(r"[\w.:-]{1,100}", given, re.ASCII) else new_id("req")
    g.began, g.cleanup = time.monotonic(), ExitStack()
    g.cleanup.enter_context(logging_ids(request_id=g.request_id))


def _complete(response: Response) -> Response:
    response.headers["X-Request-Id"] = g.request_id
    response.headers.setdefault("X-Content-Type-Options", "nosniff")
    response.headers.setdefault("Content-Security-Policy", "frame-ancestors 'self'")
    # No path or query, where a key may stand by mistake. Under `no-referrer`, some browsers send `Origin: null`.
    response.headers["Referrer-Policy"] = "strict-origin"
    response.headers.setdefault("Cache-Control", "no-store")
    ids = {name: g.get(name) for name in LOGGED_IDS}
    ids |= {name: value for name, value in (request.view_args or {}).items() if name.endswith("_id")}
    facts = {"method": request.method, "path": request.path, "status": response.status_code}
    is_routine = request.path in _PROBES and response.status_code == 200
    seconds = round(time.monotonic() - g.began, 4)
    log.log(logging.DEBUG if is_routine else logging.INFO, "Request", extra={**facts, "seconds": seconds, **ids})
    return response
