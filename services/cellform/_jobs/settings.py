"""The service's settings, read from CELLFORM_* variables."""

import ipaddress
import os
import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from marshmallow import EXCLUDE, Schema, ValidationError, fields, validate
from platformdirs import user_data_path
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from cellform._jobs.broker_address import parse_broker_url
from cellform._model.errors import Fault, InputError

Network = ipaddress.IPv4Network | ipaddress.IPv6Network

PATH_PREFIX_PATTERN = "(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)+"
_PREFIX = "CELLFORM_"


@dataclass(frozen=True)
class Settings:
    database_url: URL
    data_dir: Path
    broker_url: str | None = field(default=None, repr=False)
    auth: Literal["none", "keys"] = "keys"
    lease_seconds: float = 30
    max_attempts: int = 3
    hang_seconds: float = 120
    solver_memory_mb: int = 4096
    solver_threads: int | None = None
    max_queued_jobs: int = 20_000
    requests_per_minute: int = 60_000
    retention_days: float | None = None
    webhook_allow: tuple[Network, ...] = ()
    ca_file: Path | None = None
    path_prefix: str = ""
    log_level: str = "INFO"

    @property
    def embedded(self) -> bool:
        return self.broker_url is None


def _database_url(text: str) -> URL:
    # No message repeats the value, which may hold a password.
    advice = "Must look like postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH."
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise ValidationError(advice) from None
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg2"):
        return url.set(drivername="postgresql+psycopg2")
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise ValidationError(advice)
    return url


def _broker_url(text: str) -> str:
    parse_broker_url(text)
    return text


def _path_prefix(text: str) -> str:
    if (prefix := text.rstrip("/")) and not re.fullmatch(PATH_PREFIX_PATTERN, prefix):
        raise ValidationError("Must be a path such as /cellform.")
    return prefix


def _ca_file(text: str) -> Path:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(text)
    except OSError as error:
        raise ValidationError(f"Must be a readable file of certificates in PEM form: {error.strerror}.") from None
    return Path(text).absolute()


def _networks(text: str) -> tuple[Network, ...]:
    try:
        return tuple(ipaddress.ip_network(part.strip(), strict=False) for part in text.split(",") if part.strip())
    except ValueError as error:
        raise ValidationError(f"{error}. Give CIDR ranges such as 10.0.0.0/8, separated by commas.") from None


class _Variables(Schema):
    database_url = fields.Function(deserialize=_database_url)
    broker_url = fields.Function(deserialize=_broker_url)
    auth = fields.String(validate=validate.OneOf(["none", "keys"]))
    lease_seconds = fields.Float(validate=validate.Range(1, 86_400))
    max_attempts = fields.Integer(validate=validate.Range(1))
    hang_seconds = fields.Float(validate=validate.Range(1))
    solver_memory_mb = fields.Integer(validate=validate.Range(1))
    solver_threads = fields.Integer(validate=validate.Range(1))
    max_queued_jobs = fields.Integer(validate=validate.Range(1))
    requests_per_minute = fields.Integer(validate=validate.Range(1, 10**9))
    retention_days = fields.Float(validate=validate.Range(0, 36_500, min_inclusive=False))
    webhook_allow = fields.Function(deserialize=_networks)
    ca_file = fields.Function(deserialize=_ca_file)
    path_prefix = fields.Function(deserialize=_path_prefix)
    log_level = fields.String(validate=validate.OneOf(["DEBUG", "INFO", "WARNING", "ERROR"]))


def read_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    """An empty variable counts as unset. Raises InputError, naming each variable at fault."""
    given = {
        name.removeprefix(_PREFIX).lower(): value
        for name, value in environment.items()
        if name.startswith(_PREFIX) and value
    }
    try:
        values: dict[str, Any] = _Variables(unknown=EXCLUDE).load(given)
    except ValidationError as error:
        faults = error.messages_dict.items()
        raise InputError(Fault("", f"{_PREFIX}{name.upper()}: {' '.join(why)}") for name, why in faults) from None
    folder = Path(given.get("data_dir") or user_data_path("cellform")).expanduser().absolute()
    values.setdefault("database_url", URL.create("sqlite", database=str(folder / "cellform.db")))
    return Settings(data_dir=folder, **values)
