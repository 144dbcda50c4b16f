"""API keys, and each key's allowance of requests."""

import hashlib
import math
import secrets
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from sqlalchemy import bindparam, insert, select, update

from cellform._jobs.database import Database, Record, Transaction
from cellform._jobs.errors import OverCapError, WriteRefusedError
from cellform._jobs.tables import keys
from cellform._model.errors import InputError
from cellform._model.limits import MAX_ID_LENGTH

DEFAULT_OWNER = "default"
# Every request runs it, and building it takes longer than that.
_BY_DIGEST = select(keys.c.id, keys.c.owner).where(keys.c.digest == bindparam("digest"), keys.c.revoked_at.is_(None))


def digest(key: str) -> str:
    # A key is 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def add_key(tx: Transaction, name: str) -> tuple[str, str]:
    """The id and the key. The key starts with its id, so that its holder can tell which one to revoke."""
    key_id = f"cf_{secrets.token_hex(6)}"
    key = f"{key_id}_{secrets.token_hex(32)}"
    tx.execute(insert(keys).values(id=key_id, owner=name, digest=digest(key), created_at=tx.now))
    return key_id, key


def create_key(database: Database, name: str) -> str:
    if not (0 < len(name) <= MAX_ID_LENGTH and name.isprintable() and name == name.strip()):
        raise InputError.at("", f"A name has 1 to {MAX_ID_LENGTH} printable characters, and no space at either end.")
    with database.write() as tx:
        return add_key(tx, name)[1]


def list_keys(database: Database) -> Sequence[Record]:
    with database.read() as tx:
        return tx.execute(select(keys).order_by(keys.c.seq)).all()


def revoke_key(database: Database, which: str) -> Record:
    """`which` is a key's id, the key itself, or a name that has just one key in use."""
    known = list_keys(database)
    found = [key for key in known if which == key.id or digest(which) == key.digest]
    found = found or [key for key in known if key.owner == which and not key.revoked_at]
    if not found:
        raise InputError.at("", "No key in use has this id or name. `cellform keys list` shows them.")
    if len(found) > 1:
        ids = ", ".join(key.id for key in found)
        raise InputError.at("", f"{which!r} has {len(found)} keys. Give the id of one: {ids}.")
    with database.write() as tx:
        tx.execute(update(keys).where(keys.c.id == found[0].id, keys.c.revoked_at.is_(None)).values(revoked_at=tx.now))
    return found[0]


def find_key(database: Database, key: str) -> Record | None:
    with database.read() as tx:
        return tx.execute(_BY_DIGEST, {"digest": digest(key)}).first()


@dataclass
class _Share:
    requests: int = 0
    good_until: float = 0
    is_last: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)


class RateLimiter:
    """Caps a key's requests in a minute, over all processes and hosts.

    Each process draws the allowance from the key's row a hundredth at a time, so few requests cost a write.
    """

    def __init__(self, database: Database, per_minute: int) -> None:
        self._database = database
        self._per_minute = per_minute
        self._shares: dict[str, _Share] = {}

    def count(self, key_id: str) -> None:
        share = self._shares.setdefault(key_id, _Share())
        with share.lock:
            if time.monotonic() >= share.good_until or not (share.requests or share.is_last):
                try:
                    self._draw(key_id, share)
                except WriteRefusedError:
                    return  # plans can still be fetched, and the metrics can say what is wrong
            if not share.requests:
                detail = f"This key is over its limit of {self._per_minute:,} requests a minute."
                raise OverCapError(detail, max(1, math.ceil(share.good_until - time.monotonic())))
            share.requests -= 1

    def _draw(self, key_id: str, share: _Share) -> None:
        with self._database.write() as tx:
            key = tx.execute(select(keys).where(keys.c.id == key_id).with_for_update()).one()
            ends_at, granted = key.minute_ends_at, key.requests_granted
            if ends_at is None or ends_at <= tx.now:
                ends_at, granted = tx.now + timedelta(minutes=1), 0
            drawn = max(0, min(math.ceil(self._per_minute / 100), self._per_minute - granted))
            tx.execute(
                update(keys).where(keys.c.id == key_id).values(minute_ends_at=ends_at, requests_granted=granted + drawn)
            )
        share.requests, share.is_last = drawn, granted + drawn >= self._per_minute
        share.good_until = time.monotonic() + (ends_at - tx.now).total_seconds()
