"""Replies that are files, or too large to build in memory."""

import re
import unicodedata
from collections.abc import Generator, Iterator
from contextlib import closing
from tempfile import SpooledTemporaryFile
from typing import IO, cast
from urllib.parse import quote

from flask import Response, request
from werkzeug.wsgi import FileWrapper

from cellform._jobs import workload
from cellform._reports.render import MEDIA_TYPES, REPORT_CSP, ending_of

ZIP = "application/zip"
ANY_FILE = "application/octet-stream"
BLOCK_BYTES = 2**18
_LONGEST_STEM = 180  # bytes: with a job's id and an ending, a name stays within the 255 that file systems allow


def spool() -> IO[bytes]:
    """A buffer that moves to a temporary file if it grows large."""
    return SpooledTemporaryFile(workload.LIGHT_TO_COPY)


def file_response(file: IO[bytes], media_type: str | None = None) -> Response:
    """Sends what has been written to the file, and closes it."""
    size = file.tell()
    file.seek(0)
    response = Response(FileWrapper(file, BLOCK_BYTES), mimetype=media_type, direct_passthrough=True)
    response.content_length = size
    return response


def json_response(pieces: Iterator[str]) -> Response:
    """Written out first, so that a slow caller holds no connection to the database, and a failure has its status."""
    file = spool()
    with closing(cast(Generator[str, None, None], pieces)):
        for piece in pieces:
            file.write(piece.encode())
            workload.expect(to_copy=file.tell())
    file.write(b"\n")
    return file_response(file, "application/json")


def file_name(ending: str, *names: str | None) -> str:
    """Made of the names given, with nothing left in it but hyphens and the letters and digits of any script."""
    text = unicodedata.normalize("NFC", " ".join(filter(None, names)))
    words = "".join(sign if unicodedata.category(sign)[0] in "LMN" else " " for sign in text).split()
    return f"{'-'.join(words)[:80].encode()[:_LONGEST_STEM].decode(errors='ignore')}.{ending}"


def base_name(name: str) -> str:
    """A name that a caller gave, fit to save a file under: with no folder, drive, control character or leading dot."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub("[:\ufffd]", "_", "".join(filter(_is_shown, last))).lstrip(". ").rstrip() or "file"


def _is_shown(sign: str) -> bool:
    return unicodedata.category(sign) not in ("Cc", "Cf", "Cs", "Zl", "Zp")


def _set_name(response: Response, disposition: str, name: str) -> None:
    """As RFC 6266 has it: a name beyond ASCII is encoded, with a plain one beside it for old clients."""
    names = {"filename": base_name(name)}
    if not name.isascii():
        # This can bring a slash or a dot to light, as from their full-width forms.
        plain = "".join(sign for sign in unicodedata.normalize("NFKD", name) if not unicodedata.combining(sign))
        names["filename*"] = f"UTF-8''{quote(base_name(name), safe='')}"
        names["filename"] = base_name(re.sub("[^ -~]", "_", plain))
    response.headers.set("Content-Disposition", disposition, **names)


def uploaded_file(name: str, data: bytes) -> Response:
    response = Response(data, mimetype=ANY_FILE)
    _set_name(response, "attachment", name)
    return response


def download(data: bytes | IO[bytes], format: str, *names: str | None) -> Response:
    media_type = {**MEDIA_TYPES, "zip": ZIP}[format]
    response = Response(data, mimetype=media_type) if isinstance(data, bytes) else file_response(data, media_type)
    disposition = "inline" if media_type in ("text/html", "image/svg+xml") else "attachment"
    _set_name(response, disposition, file_name(ending_of(format), *names))
    response.headers["Content-Security-Policy"] = REPORT_CSP
    return response


def location(path: str) -> dict[str, str]:
    return {"Location": request.script_root + path}
