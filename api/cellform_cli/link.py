"""The link that the embedded service prints, which opens the page signed in."""

import html
import logging
import os
from contextlib import suppress
from pathlib import Path

import click

from cellform._jobs.logs import JsonFormatter
from cellform._jobs.private_files import write_private
from cellform._jobs.settings import Settings
from cellform_api.ticket import Ticket


def print_link(settings: Settings, host: str, port: int, ticket: Ticket | None) -> Path | None:
    """`host` and `port` are the socket's. Returns the file that holds the link, if one was written.

    Output that goes to no terminal is a log, which others may read. It gets only the name of that private file.
    """
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}{settings.path_prefix}/"
    on_terminal, file = os.isatty(1), None
    message = f"Open {address} in a browser. It asks for a key."
    if settings.auth == "none":
        message = f"Open {address} in a browser. With no key, it is open to every user of this machine, and any proxy."
    elif ticket:
        with suppress(OSError):
            file = _forwarding_page(settings.data_dir / f"sign-in-{port}.html", f"{address}#ticket={ticket.lasting}")
            message = f"Open {file.as_uri()} to sign in, or give {address} the key that `cellform keys show` prints."
        if on_terminal:
            again = f"To sign in again, open {file.as_uri()}\n" if file else ""
            message = f"Open {address}#ticket={ticket.once}\n{again}`cellform keys show` prints the key."
    record = logging.LogRecord("cellform.server", logging.INFO, "", 0, message, None, None)
    with suppress(OSError):  # a closed pipe is no reason to stop serving
        # As one more line of the log, since the two streams are often kept together.
        click.echo(f"\n{message}\n" if on_terminal else JsonFormatter().format(record))
    return file


def _forwarding_page(file: Path, link: str) -> Path:
    target = html.escape(link)
    file.unlink(missing_ok=True)
    write_private(
        file, f'<!doctype html><meta http-equiv="refresh" content="0; url={target}"><a href="{target}">cellform</a>\n'
    )
    return file
