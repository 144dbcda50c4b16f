"""Heavy requests are answered by side processes, so that they hold up no poll and their memory does not add up.

Every request starts in its own thread. If it turns out to be heavy (see `cellform._jobs.workload`), it starts afresh
in a side process, which runs the same routes, one request at a time.
"""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing.connection import Connection
from subprocess import Popen
from typing import IO, Any

from flask import Response, g, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.wsgi import get_input_stream

from cellform._jobs import workload
from cellform._jobs.errors import UnavailableError
from cellform._jobs.processes import megabytes, start_child
from cellform._model.limits import MAX_BYTES
from cellform_api.confinement import Expanding
from cellform_api.downloads import BLOCK_BYTES, file_response, spool
from cellform_api.service import MOST_HEAVY_REQUESTS, Service

log = logging.getLogger(__name__)

_IDLE_SECONDS = 1800  # after which a side process ends, and gives its memory back
_LONGEST_SECONDS = 900  # for one request, after which its side process counts as hung
_MOST_MEGABYTES_AFTER_UPLOAD = 400


@dataclass(frozen=True)
class Question:
    """A request that has been let in. Its body follows on the pipe."""

    environ: dict[str, str]
    owner: str
    request_id: str


@dataclass(frozen=True)
class Answer:
    """Its body follows on the pipe."""

    status: int
    headers: list[tuple[str, str]]
    logged_ids: dict[str, str]
    announced: list[str]


def receive_body(pipe: Connection) -> IO[bytes]:
    """Blocks up to an empty one. The file is left at its end."""
    body = spool()
    while block := pipe.recv_bytes():
        body.write(block)
    return body


class Offloader:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._room = threading.Semaphore(MOST_HEAVY_REQUESTS)
        # Apart, so that a small job on a stored plant waits for nobody's upload or report.
        self._uploads = _SideProcess(service, "uploads")
        self._submissions, self._downloads = _SideProcess(service, "submissions"), _SideProcess(service, "downloads")

    def answer(self, view: Callable[[], ResponseReturnValue], *, has_body: bool) -> ResponseReturnValue:
        body = _spool_body() if has_body else None
        size = int(request.environ["CONTENT_LENGTH"]) if body else 0
        try:
            with workload.only_light_work():
                workload.expect(to_parse=size)
                return view()
        except workload.TooHeavyError:
            pass
        if size > workload.LIGHT_TO_PARSE or (has_body and not request.is_json):
            return self._hand_over(self._uploads, body)
        return self._hand_over(self._submissions if has_body else self._downloads, body)

    def _hand_over(self, side: "_SideProcess", body: IO[bytes] | None) -> Response:
        environ = {name: value for name, value in request.environ.items() if isinstance(value, str)}
        if not self._room.acquire(blocking=False):
            raise UnavailableError(f"{MOST_HEAVY_REQUESTS} large requests are waiting already.")
        try:
            answer, content = side.ask(Question(environ, g.owner, g.request_id), body)
        finally:
            self._room.release()
        vars(g).update(answer.logged_ids)
        for subject_id in answer.announced:
            self._service.announce(subject_id)
        response = file_response(content)
        response.status_code = answer.status
        response.headers.clear()
        response.headers.extend(answer.headers)
        return response


def _spool_body() -> IO[bytes]:
    """So that it can be read twice, and a slow sender holds up nothing but its own thread."""
    # Werkzeug cuts a chunked body off in silence at its limit, hence one byte more.
    stream, body = get_input_stream(request.environ, max_content_length=MAX_BYTES + 1), spool()
    g.cleanup.callback(body.close)
    while block := stream.read(BLOCK_BYTES):
        body.write(block)
        if body.tell() > MAX_BYTES:
            raise RequestEntityTooLarge
    request.environ.pop("HTTP_TRANSFER_ENCODING", None)
    request.environ.update({"wsgi.input": body, "CONTENT_LENGTH": str(body.tell())})
    body.seek(0)
    return body


class _SideProcess:
    """Started when it is first needed. Only the one thread of `_queue` touches it."""

    def __init__(self, service: Service, work: str) -> None:
        self._settings, self._work = service.settings, work
        self._keeps_problems = work != "uploads"
        self._queue = ThreadPoolExecutor(1)
        self._child: tuple[Popen[bytes], Connection] | None = None
        self._idle_timer: threading.Timer | None = None

    def ask(self, question: Question, body: IO[bytes] | None) -> tuple[Answer, IO[bytes]]:
        return self._queue.submit(self._ask, question, body).result()

    def _ask(self, question: Question, body: IO[bytes] | None) -> tuple[Answer, IO[bytes]]:
        if self._idle_timer:
            self._idle_timer.cancel()
        process, pipe = self._started()
        watchdog = _timer(_LONGEST_SECONDS, process.kill)
        expanding = Expanding()
        try:
            pipe.send(question)
            if body:
                body.seek(0)
                while block := body.read(BLOCK_BYTES):
                    pipe.send_bytes(block)
            pipe.send_bytes(b"")
            while isinstance(message := pipe.recv(), Expanding):
                expanding = message
                watchdog.cancel()
                watchdog = _timer(expanding.seconds or _LONGEST_SECONDS, process.kill)
            reply = message, receive_body(pipe)
        except (EOFError, OSError) as error:
            self._end()
            log.error("A side process failed", extra={"exit_status": process.returncode, "cause": error})
            if expanding.names:  # another try would end in the same way
                raise expanding.refusal() from error
            raise UnavailableError("The request was cut short. The host may lack memory or temporary space.") from error
        finally:
            watchdog.cancel()
        # An answer in the midst of reading means that memory ran out.
        if expanding.names or (not self._keeps_problems and megabytes(process.pid) > _MOST_MEGABYTES_AFTER_UPLOAD):
            self._end()
        self._idle_timer = _timer(_IDLE_SECONDS, lambda: self._queue.submit(self._end))
        return reply

    def _started(self) -> tuple["Popen[bytes]", Connection]:
        if self._child and self._child[0].poll() is not None:
            self._end()
        if self._child is None:
            self._child = process, pipe = start_child("cellform_api.side_process")
            pipe.send((self._settings, MAX_BYTES if self._keeps_problems else 0))
            log.info("A side process was started", extra={"side_pid": process.pid, "work": self._work})
        return self._child

    def _end(self) -> None:
        if self._child:
            (process, pipe), self._child = self._child, None
            process.kill()
            process.wait()
            pipe.close()


def _timer(seconds: float, task: Callable[[], Any]) -> threading.Timer:
    timer = threading.Timer(seconds, task)
    timer.daemon = True
    timer.start()
    return timer
