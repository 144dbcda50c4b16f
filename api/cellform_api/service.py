"""What the routes work with."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from flask import current_app

from cellform._jobs import lifecycle
from cellform._jobs.database import Database
from cellform._jobs.errors import UnavailableError
from cellform._jobs.settings import Settings
from cellform_api.ticket import Ticket

# In each process. Requests that wait leave a third of the threads to the others.
MOST_LONG_POLLS = MOST_HEAVY_REQUESTS = 32
THREADS = 96


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    announce: Callable[[str], None]  # tells the workers of a new job or batch
    ticket: Ticket | None = None  # of the link that was printed
    stopping: threading.Event = field(default_factory=threading.Event)
    long_polls: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(MOST_LONG_POLLS))

    def follow_up_cancel(self) -> None:
        """Workers see a cancel through too, but none may be left alive."""

        def enforce() -> None:
            with suppress(UnavailableError):
                lifecycle.enforce_cancels(self.database, self.settings)

        timer = threading.Timer(lifecycle.CANCEL_SECONDS, enforce)
        timer.daemon = True
        timer.start()


def service() -> Service:
    current: Service = current_app.extensions["cellform"]
    return current
