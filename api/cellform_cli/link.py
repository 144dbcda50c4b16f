"""The link that the embedded service prints, which opens the page signed in."""

import logging
import os
from contextlib import suppress

import click

from cellform._jobs.logs import json_line
from cellform._jobs.settings import Settings
from cellform_api.ticket import Ticket

_MINUTES_IN_A_LOG = 10


def _on_terminal() -> bool:
    return os.isatty(1)


def ticket_for(key: str) -> Ticket:
    """Output that goes to no terminal is a log, which others may read, and long afterwards."""
    return Ticket(key) if _on_terminal() else Ticket(key, once_within=60 * _MINUTES_IN_A_LOG)


def print_link(settings: Settings, host: str, port: int, ticket: Ticket | None) -> None:
    """`host` and `port` are those of the socket, so a port of 0 has been chosen by now."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    link = f"http://{f'[{host}]' if ':' in host else host}:{port}{settings.path_prefix}/"
    if ticket:
        link += f"#ticket={ticket.secret}"
        term = f"once, within {_MINUTES_IN_A_LOG} minutes" if ticket.is_single_use else "while this service runs"
        advice = f"The link signs you in {term}. `cellform keys show` prints the key."
    elif settings.auth == "none":
        advice = "It asks for no key, so every user of this machine may use it, and all who reach a proxy here."
    else:
        advice = "It asks for a key."
    if _on_terminal():
        text = f"\nOpen {link}\n{advice}\n"
    else:  # as one more line of the log, since the two streams are often kept together
        message = f"Open {link} in a browser. {advice}"
        text = json_line(logging.LogRecord("cellform.server", logging.INFO, "", 0, message, None, None))
    with suppress(OSError):  # a closed pipe is no reason to stop serving
        click.echo(text)
