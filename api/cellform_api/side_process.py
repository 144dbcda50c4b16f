"""A side process: it answers the heavy requests that its parent has let in, one at a time, and ends with it."""

import gc
import os
import sys
import threading
import time
from contextlib import closing, suppress
from multiprocessing.connection import Connection

from flask import Flask, g

from cellform._jobs.database import Database
from cellform._jobs.logs import logging_ids, set_up_logging
from cellform._jobs.problems import recent_problems
from cellform._jobs.processes import join_parent
from cellform_api.app import LOGGED_IDS, create_routes
from cellform_api.downloads import BLOCK_BYTES
from cellform_api.offloading import Answer, Question, receive_body
from cellform_api.service import Service


def main() -> None:
    parent = join_parent()
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    settings, recent_problems.room = parent.recv()
    set_up_logging(settings.log_level)
    announced: list[str] = []
    no_long_polls = threading.Semaphore(0)  # the parent has waited already
    app = create_routes(Service(settings, Database(settings.database_url), announced.append, long_polls=no_long_polls))
    # A large problem is millions of objects and no cycle. Looking for cycles meanwhile would double the time.
    gc.set_threshold(1_000_000)
    with suppress(EOFError, ConnectionError):
        while True:
            _answer(app, parent, announced)


def _end_with_parent(parent_pid: int) -> None:
    """The pipe tells of that only between requests."""
    while os.getppid() == parent_pid:
        time.sleep(1)
    os._exit(0)


def _answer(app: Flask, parent: Connection, announced: list[str]) -> None:
    question: Question = parent.recv()
    announced.clear()
    with receive_body(parent) as body, logging_ids(request_id=question.request_id):
        body.seek(0)
        with app.request_context({**question.environ, "wsgi.input": body, "wsgi.errors": sys.stderr}):
            g.owner, g.request_id, g.parent = question.owner, question.request_id, parent
            with closing(app.full_dispatch_request()) as response:
                ids = {name: g.get(name) for name in LOGGED_IDS if name in g}
                parent.send(Answer(response.status_code, list(response.headers), ids, announced))
                for piece in response.iter_encoded():
                    for start in range(0, len(piece), BLOCK_BYTES):
                        parent.send_bytes(piece[start : start + BLOCK_BYTES])
    parent.send_bytes(b"")


if __name__ == "__main__":
    main()
