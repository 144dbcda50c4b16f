"""What a link holds in place of the key, since a browser keeps addresses in its history."""

import secrets
import threading


class Ticket:
    """The page trades a secret for the key. They live in the API's process, so none outlasts a restart.

    `once` is for a link that is clicked, which puts it among the browser's arguments, where other users can see it.
    """

    def __init__(self, key: str) -> None:
        self.lasting, self.once = secrets.token_hex(16), secrets.token_hex(16)
        self._key, self._used = key, threading.Lock()

    def trade(self, secret: str) -> str | None:
        """The key, unless the secret is wrong or used."""
        given = secret.encode(errors="replace")
        if secrets.compare_digest(given, self.once.encode()) and self._used.acquire(blocking=False):
            return self._key
        return self._key if secrets.compare_digest(given, self.lasting.encode()) else None
