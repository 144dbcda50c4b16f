"""The API under gunicorn. With no broker, its one process also holds the runner."""

import errno
import logging
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask
from gunicorn import util
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger
from gunicorn.workers.gthread import ThreadWorker

from cellform._jobs.database import Database
from cellform._jobs.settings import Settings
from cellform._model.errors import CellformError, InputError
from cellform_api.access import is_loopback
from cellform_api.app import create_app
from cellform_api.errors import raw_refusal
from cellform_api.service import THREADS, Service
from cellform_api.ticket import Ticket
from cellform_cli.link import print_link
from cellform_worker.runner import Runner

log = logging.getLogger("cellform.server")


class _JsonLogger(Logger):  # type: ignore[misc]
    """Hands gunicorn's own lines to our handler."""

    def setup(self, cfg: Any) -> None:
        self.loglevel = max(logging.INFO, log.getEffectiveLevel())
        self.error_log.setLevel(self.loglevel)
        self.error_log.propagate = True


class _Worker(ThreadWorker):  # type: ignore[misc]
    """Puts off Ctrl-C to the next turn of the loop. gunicorn's handler takes a lock that the loop may be holding."""

    _interrupted = False

    def handle_quit(self, number: int, frame: object) -> None:
        self._interrupted = True
        self.handle_exit(number, frame)

    def notify(self) -> None:
        if self._interrupted:  # unlike SIGTERM, it does not wait for idle connections
            sys.exit(0)
        super().notify()


class Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, settings: Settings, host: str, port: int, processes: int, concurrency: int | None) -> None:
        self._settings, self._processes, self._concurrency = settings, processes, concurrency
        self._host, self._port = host.strip("[]"), port
        self._stopping = threading.Event()
        self._closer: threading.Thread | None = None
        self._runner: Runner | None = None
        self._key: str | None = None
        self._ticket: Ticket | None = None
        self._link_file: Path | None = None
        if settings.auth == "none" and not is_loopback(self._host):
            raise InputError.at(
                "", "With CELLFORM_AUTH=none the service answers only on loopback. Use keys, or drop --host."
            )
        super().__init__()

    def serve(self, key: str | None) -> None:
        """The printed link signs in with `key`."""
        self._key = key
        self.run()

    def load_config(self) -> None:
        config = {
            "bind": f"[{self._host}]:{self._port}" if ":" in self._host else f"{self._host}:{self._port}",
            "workers": self._processes,
            "worker_class": _Worker,
            "threads": THREADS,
            "keepalive": 75,  # longer than a proxy's usual 60 s, so that the proxy is the one to close
            "timeout": 120,
            "graceful_timeout": 15,
            "logger_class": _JsonLogger,
            "control_socket_disable": True,
            "post_worker_init": lambda worker: self._begin(worker),
            "worker_exit": lambda arbiter, worker: self._close(),
        }
        for name, value in config.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        """Runs in each process after the fork, so no connection or thread is shared."""
        settings = self._settings
        # gunicorn has no setting for the form of its own refusals, which are HTML.
        util.write_error = lambda client, status, _, detail: util.write_nonblock(client, raw_refusal(status, detail))
        if settings.broker_url:
            from cellform_worker.broker import Publisher

            announce = Publisher(settings.broker_url).announce
        else:
            self._runner = runner = Runner(settings, self._concurrency)
            runner.start()

            def announce(subject_id: str) -> None:
                runner.wake()

        # Made here, so that a process which replaces a dead one does not honour a used ticket again.
        self._ticket = Ticket(self._key) if self._key else None
        return create_app(Service(settings, Database(settings.database_url), announce, self._ticket, self._stopping))

    def _begin(self, worker: Any) -> None:
        self._watch(worker)
        if self._settings.embedded:
            host, port, *_ = worker.sockets[0].getsockname()
            self._link_file = print_link(self._settings, host, port, self._ticket)

    def _watch(self, worker: Any) -> None:
        def close_when_told() -> None:
            # gunicorn has no hook before it waits for open requests, and long polls would hold that up.
            while worker.alive and os.getppid() == worker.ppid and not self._stopping.wait(0.1):
                pass
            self._stopping.set()
            if self._runner:
                self._runner.stop()

        self._closer = threading.Thread(target=close_when_told, daemon=True)
        self._closer.start()

    def _close(self) -> None:
        if self._link_file:
            with suppress(OSError):
                self._link_file.unlink()
        if self._closer:
            # Ctrl-C arrives twice: directly, and from gunicorn. As Python exits, the second would have no handler.
            for number in (signal.SIGINT, signal.SIGQUIT):
                signal.signal(number, signal.SIG_IGN)
            self._stopping.set()
            self._closer.join()


def check_address(host: str, port: int) -> None:
    """gunicorn would report these only in its log. A server that was just killed gets a moment to let go."""
    for _ in range(15):
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            socket.create_server((host.strip("[]"), port), family=family).close()
            return
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError.at("", f"Cannot listen on {host!r}, port {port}: {error}") from None
            time.sleep(0.2)
    raise CellformError(f"Port {port} is in use. Stop what listens there, or choose another with --port.")
