"""The commands that run and look after the service. Their settings come from CELLFORM_* variables."""

import logging
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cellform import CellformError, InputError
from cellform_cli.output import note

if TYPE_CHECKING:
    from cellform._jobs.database import Database
    from cellform._jobs.settings import Settings

log = logging.getLogger("cellform.server")

_concurrency = click.option(
    "--concurrency",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Jobs to solve at once. They share the cores.  [default: one for every two cores]",
)


def _refuse_windows(command: str) -> None:
    if platform.system() == "Windows":
        raise CellformError(f"`cellform {command}` needs Linux or macOS, so on Windows run it in WSL or with Docker.")


def _settings() -> "Settings":
    from cellform._jobs.logs import set_up_logging
    from cellform._jobs.private_files import make_data_folder_private
    from cellform._jobs.settings import read_settings

    settings = read_settings()
    set_up_logging(settings.log_level)
    make_data_folder_private(settings.data_dir)
    return settings


@contextmanager
def _database(settings: "Settings", *, migrating: bool) -> Iterator["Database"]:
    """The database with this release's schema, for a command that should fail rather than wait for it."""
    from cellform._jobs.database import Database
    from cellform._jobs.errors import UnavailableError
    from cellform_migrations import migrate

    database = Database(settings.database_url)
    try:
        if migrating:
            migrate(database)
        database.check_schema()
        yield database
    except UnavailableError as error:
        where = settings.database_url.set(query={}).render_as_string(hide_password=True)
        cause = str(error.__cause__ or "").strip().partition("\n")[0]
        raise CellformError(f"{error} ({where}{cause and ': '}{cause})") from None
    finally:
        database.engine.dispose()


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), metavar="PORT", default=8000, show_default=True)
@click.option(
    "--processes", type=click.IntRange(1, 64), metavar="N", help="API processes, with a broker.  [default: 2]"
)
@_concurrency
def serve(host: str, port: int, processes: int | None, concurrency: int | None) -> None:
    """Run the HTTP API and the web page.

    Without CELLFORM_BROKER_URL it also migrates the database, runs the jobs itself, and prints a link that opens the
    page signed in.
    """
    _refuse_windows("serve")
    from cellform_cli.server import Server, check_address

    settings = _settings()
    if settings.embedded and (processes or 1) > 1:
        raise InputError.at("", "--processes needs CELLFORM_BROKER_URL. To solve more jobs at once, use --concurrency.")
    if concurrency and not settings.embedded:
        raise InputError.at("", "With a broker, the workers solve. Give --concurrency to `cellform worker`.")
    server = Server(settings, host, port, processes or (1 if settings.embedded else 2), concurrency)
    check_address(host, port)
    server.serve(_prepare_embedded(settings) if settings.embedded else None)


def _prepare_embedded(settings: "Settings") -> str | None:
    """Migrates, and gives the key with which the link signs in."""
    from cellform._jobs.default_key import default_key

    with _database(settings, migrating=True) as database:
        try:
            return default_key(database, settings.data_dir) if settings.auth == "keys" else None
        except CellformError as error:  # the holders of other keys can still be served
            log.warning("The link will not sign in. %s", error)
            return None


@click.command()
@_concurrency
@click.option(
    "--alive-file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Touch this file several times a second while jobs can run, for a health check.",
)
def worker(concurrency: int | None, alive_file: Path | None) -> None:
    """Run a Celery worker, which also sends webhooks and takes over dead workers' jobs."""
    _refuse_windows("worker")
    from cellform_worker.broker import run_worker
    from cellform_worker.runner import Runner

    settings = _settings()
    if not settings.broker_url:
        raise InputError.at("", "Set CELLFORM_BROKER_URL. Without a broker, `cellform serve` runs the jobs itself.")
    if alive_file:
        alive_file.unlink(missing_ok=True)
        if not alive_file.parent.is_dir():
            raise InputError.at("", f"--alive-file: There is no folder {str(alive_file.parent)!r}.")
    run_worker(settings.broker_url, Runner(settings, concurrency, alive_file))


@click.command()
def migrate() -> None:
    """Bring the database up to date."""
    with _database(_settings(), migrating=True):
        note("The database is up to date.")


@click.group()
def keys() -> None:
    """Show, create, list and revoke API keys."""


@contextmanager
def _key_store() -> Iterator["Database"]:
    settings = _settings()
    with _database(settings, migrating=settings.embedded) as database:
        yield database


@keys.command()
def show() -> None:
    """Print the embedded service's key, of the name `default`.

    It is kept in the data folder. If there is none yet, or it was revoked, a new one is made.
    """
    from cellform._jobs.default_key import default_key

    settings = _settings()
    if not settings.embedded:
        raise InputError.at(
            "",
            "With CELLFORM_BROKER_URL, the service keeps no key that could be shown. Make one with "
            "`cellform keys create NAME`. The name `default` sees the work that was stored with no key.",
        )
    with _database(settings, migrating=True) as database:
        click.echo(default_key(database, settings.data_dir))


@keys.command()
@click.argument("name")
def create(name: str) -> None:
    """Print a new key. It is not stored, and cannot be shown again.

    Data belongs to NAME, which may have several keys. A key sees no other name's work, not even that of `default`.
    """
    from cellform._jobs.keys import create_key

    with _key_store() as database:
        click.echo(create_key(database, name))


@keys.command("list")
def list_() -> None:
    """Show each key's id, which is how the key begins, and its name."""
    from cellform._jobs.keys import list_keys

    with _key_store() as database:
        found = list_keys(database)
    click.echo(f"{'ID':17}{'CREATED':12}{'REVOKED':12}NAME")
    for key in found:
        revoked = f"{key.revoked_at:%Y-%m-%d}" if key.revoked_at else "-"
        click.echo(f"{key.id:17}{key.created_at:%Y-%m-%d}  {revoked:12}{key.owner}")


@keys.command()
@click.argument("key_id", metavar="ID")
def revoke(key_id: str) -> None:
    """Stop a key from working, at once. Its name's data stays.

    In place of ID you may give the key itself, or a name that has only one key.
    """
    from cellform._jobs.keys import revoke_key

    with _key_store() as database:
        key = revoke_key(database, key_id)
    note(f"Revoked {key.id}, a key of {key.owner}.")


COMMANDS = (serve, worker, migrate, keys)
