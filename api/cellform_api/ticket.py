"""What the printed link holds in place of the key, since output and addresses end up in logs and histories."""

import math
import secrets
import threading
import time


class Ticket:
    """The page trades it for the key. It lives in the API's process, so none outlasts a restart."""

    def __init__(self, key: str, *, once_within: float | None = None) -> None:
        """With `once_within`, it is good for one trade in that many seconds."""
        self.secret = secrets.token_hex(16)
        self.is_single_use = once_within is not None
        self._key = key
        self._good_until = math.inf if once_within is None else time.monotonic() + once_within
        self._used = threading.Lock()

    def trade(self, secret: str) -> str | None:
        """The key, unless the secret is wrong, used or too old."""
        matches = secrets.compare_digest(secret.encode(errors="replace"), self.secret.encode())
        if not matches or time.monotonic() >= self._good_until:
            return None
        return self._key if not self.is_single_use or self._used.acquire(blocking=False) else None
