"""One JSON object a line on standard error, with the ids of the request and the job at hand."""

import json
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType

_ids: ContextVar[Mapping[str, str]] = ContextVar("ids", default=MappingProxyType({}))
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime"}
# What follows a key's id, or names a link's ticket, also where it was cut short or escaped for a URL.
_SECRET = re.compile(r"(cf(?:_|%5f)[0-9a-f]{12}(?:_|%5f)|ticket(?:=|%3d))[0-9a-f]+", re.IGNORECASE)


def hide_keys(text: str) -> str:
    """For text that may repeat a request, where a key can turn up by mistake: in a path, a query or a header."""
    return _SECRET.sub(r"\1***", text)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "message": record.getMessage(),
            **_ids.get(),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD and value is not None},
            "logger": record.name,
            "pid": record.process,
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return hide_keys(json.dumps(entry, default=str))


def set_up_logging(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in ("cellform", "cellform_api", "cellform_worker"):
        logging.getLogger(name).setLevel(level)


@contextmanager
def logging_ids(**ids: str | None) -> Iterator[None]:
    """Put these ids on every line that this thread logs meanwhile."""
    token = _ids.set({**_ids.get(), **{name: value for name, value in ids.items() if value}})
    try:
        yield
    finally:
        _ids.reset(token)
