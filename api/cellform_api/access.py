"""Who may ask: the holder of a key or, with CELLFORM_AUTH=none, any program on this machine."""

from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import Flask, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from cellform._jobs import keys
from cellform_api.service import Service


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower().rstrip(".") == "localhost"


def _foreign_sign() -> str | None:
    """A page from another site can reach loopback through the user's browser, under its own name or ours."""
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    try:
        if not is_loopback(urlsplit(f"//{host}").hostname or "") or "@" in host:
            return "Host"
    except ValueError:
        return "Host"
    return None if origin is None or origin.lower() == f"http://{host}".lower() else "Origin"


def _bearer() -> str:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


class Gate:
    def __init__(self, app: Flask, service: Service) -> None:
        self._service = service
        self._limiter = keys.RateLimiter(service.database, service.settings.requests_per_minute)
        app.before_request(self._admit_without_key if service.settings.auth == "none" else self._admit)
        app.add_url_rule("/page/sign-in", "sign_in", self._trade_ticket, methods=["POST"])

    def _admit_without_key(self) -> None:
        if header := _foreign_sign():
            raise Forbidden(
                f"With CELLFORM_AUTH=none, the service refuses a foreign {header}. Use it as localhost, "
                "or start it without that setting and send a key."
            )
        g.owner = keys.DEFAULT_OWNER

    def _admit(self) -> None:
        if not (request.endpoint and request.path.startswith(("/v1/", "/metrics"))):
            return
        if not (token := _bearer()):
            raise self._refusal("This service needs a key, in the header `Authorization: Bearer KEY`.")
        if not (key := keys.find_key(self._service.database, token)):
            raise self._refusal("This key is unknown, or was revoked.")
        g.key_id, g.owner = key.id, key.owner
        self._limiter.count(key.id)

    def _trade_ticket(self) -> dict[str, str]:
        key = self._service.ticket and self._service.ticket.trade(_bearer())
        if not (key and keys.find_key(self._service.database, key)):
            raise self._refusal("This link was used already, or is too old.")
        return {"key": key}

    def _refusal(self, cause: str) -> Unauthorized:
        command = "cellform keys show" if self._service.settings.embedded else "cellform keys create NAME"
        detail = f"{cause} To get a key, run `{command}` on the service's host, as its user and with its settings."
        return Unauthorized(detail, www_authenticate=WWWAuthenticate("bearer", {"realm": "cellform"}))
