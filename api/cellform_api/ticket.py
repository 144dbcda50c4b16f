"""What the printed link holds in place of the key, since a browser keeps addresses in its history."""

import secrets


class Ticket:
    """The page trades it for the key. It lives in the API's process, so none outlasts a restart."""

    def __init__(self, key: str) -> None:
        self.secret, self._key = secrets.token_hex(16), key

    def trade(self, secret: str) -> str | None:
        """The key, unless the secret is wrong."""
        return self._key if secrets.compare_digest(secret.encode(errors="replace"), self.secret.encode()) else None
