"""Keeps the plants, the webhooks' secrets and the default key from the machine's other users."""

import logging
import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

log = logging.getLogger(__name__)

_OWN_FILE = re.compile(r"cellform\.db(-wal|-shm)?|cf_\w+\.key|sign-in-\d+\.html")


def make_folder(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)


def write_private(file: Path, text: str) -> None:
    """A new file, which no other user can open at any moment."""
    make_folder(file.parent)
    with os.fdopen(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as stream:
        stream.write(text)
        stream.flush()
        os.fsync(stream.fileno())


def make_file_private(file: Path) -> None:
    """A path that is missing is passed over, and so is a folder or a device that was named by mistake."""
    with suppress(OSError):
        if file.is_file():
            _close_to_others(file)


def make_data_folder_private(folder: Path) -> None:
    """Unless it serves other ends too, as /tmp or a project's folder does. Each file is private by itself."""
    with suppress(OSError):
        is_common = folder.stat().st_mode & stat.S_ISVTX or not all(
            _OWN_FILE.fullmatch(path.name) for path in folder.iterdir()
        )
        if folder == user_data_path("cellform") or not is_common:
            _close_to_others(folder)


def _close_to_others(path: Path) -> None:
    if (mode := stat.S_IMODE(path.stat().st_mode)) & 0o077:
        try:
            path.chmod(mode & ~0o077)
        except PermissionError:
            log.warning("%s is open to other users, and only its owner can close it.", path)
