"""The embedded service's own key, which is kept in the data folder so that it can be shown again.

Its file is named after its id, and counts only while the database has that key in use. A key is never taken from a
file into a database. So databases that share a folder share no key, and a new database revives no revoked one.
"""

import logging
from contextlib import suppress
from pathlib import Path

from sqlalchemy import select

from cellform._jobs.database import Database
from cellform._jobs.keys import DEFAULT_OWNER, add_key, digest
from cellform._jobs.private_files import make_file_private, write_private
from cellform._jobs.tables import keys
from cellform._model.errors import CellformError

log = logging.getLogger(__name__)


def default_key(database: Database, folder: Path) -> str:
    """A new one is made if there is none yet, or if it was revoked or its file is lost."""
    with database.write() as tx:
        tx.lock("default key")
        in_use = select(keys).where(keys.c.owner == DEFAULT_OWNER, keys.c.revoked_at.is_(None)).order_by(keys.c.seq)
        for row in tx.execute(in_use).all():
            file = folder / f"{row.id}.key"
            with suppress(OSError, UnicodeError):
                if digest(key := file.read_text("ascii").strip()) == row.digest:
                    make_file_private(file)
                    return key
        key_id, key = add_key(tx, DEFAULT_OWNER)
        # Before the commit, so that nobody looks for the file until it is whole, and no key exists without one.
        _write(file := folder / f"{key_id}.key", key)
    log.info("A key was made for the name `%s`", DEFAULT_OWNER, extra={"key_id": key_id, "file": file})
    return key


def _write(file: Path, key: str) -> None:
    try:
        write_private(file, f"{key}\n")
    except OSError as error:
        raise CellformError(
            f"The default key cannot be kept in {file.parent}: {error.strerror}. Set CELLFORM_DATA_DIR to a folder "
            f"that you can write to, or run `cellform keys create {DEFAULT_OWNER}` and keep that key yourself."
        ) from None
