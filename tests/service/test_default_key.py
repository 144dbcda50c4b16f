"""The key that the embedded service makes for itself, the files that it keeps, and the link that it prints."""

import os
import pty
import re
import socket
import sqlite3
import stat
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote

import pytest
from sqlalchemy import text

from cellform._jobs.keys import find_key, list_keys, revoke_key
from tests.support.api_client import Client
from tests.support.examples import EXAMPLES
from tests.support.servers import CELLFORM, PATIENCE, Nginx, Site, http_session
from tests.support.sites import or_skip

RELEASED = Path(__file__).with_name("stored") / "0002.sql"


def trade(link):
    """As the page does."""
    address, _, ticket = link.partition("#ticket=")
    with http_session(ticket) as session:
        return session.post(f"{address}page/sign-in", timeout=PATIENCE)


def opens(site, key):
    with site.migrated_database() as database:
        return find_key(database, key) is not None


def modes(folder):
    return {path.name: stat.S_IMODE(path.stat().st_mode) for path in (folder, *folder.iterdir())}


def test_a_first_start_is_closed_through_a_bare_nginx_and_its_log_holds_no_secret(new_site, tmp_path):
    site = new_site("embedded")
    link, file = site.start_api().link_with_ticket(), site.settings["data_dir"] / f"sign-in-{site.port}.html"
    upload = {"files": {"file": ("shop.csv", (EXAMPLES / "gear-shop.csv").read_bytes())}}
    with closing(or_skip(Nginx, tmp_path, site.url)) as nginx:
        for nobody in (Client(nginx), Client(site)):
            nobody.expect(401, "GET", "/v1/jobs")
            nobody.expect(401, "GET", "/metrics")
            nobody.expect(401, "POST", "/v1/problems", **upload)
            nobody.expect(401, "POST", "/page/sign-in")
        Client(site, link.partition("=")[2]).expect(401, "GET", "/v1/jobs")  # a ticket is no key

        key = trade(link.replace(site.url, nginx.url)).json()["key"]
        Client(nginx, key).expect(201, "POST", "/v1/problems", **upload)
        assert Client(nginx, key).get("/v1/me")["name"] == "default"
        logs = site.api.output() + nginx.access_log()
        assert key[-64:] not in logs and link.partition("=")[2] not in logs

    assert site.shown_key() == key
    files = ("cellform.db", "cellform.db-wal", "cellform.db-shm", f"{key[:15]}.key", file.name)
    assert modes(site.settings["data_dir"]) == {"data": 0o700} | dict.fromkeys(files, 0o600)

    site.api.stop()
    assert not file.exists()
    site.start_api()
    assert trade(link).status_code == 401


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


@pytest.mark.parametrize(("host", "named"), [("0.0.0.0", "127.0.0.1"), ("::", "[::1]")])
def test_on_a_terminal_the_link_works_once_and_the_file_until_its_key_is_revoked(new_site, host, named):
    if ":" in host and not has_ipv6():
        pytest.skip("This machine has no IPv6")
    site = new_site("embedded")
    ours, theirs = pty.openpty()
    command = [CELLFORM, "serve", "--host", host, "--port", "0"]
    with os.fdopen(ours) as terminal, subprocess.Popen(command, env=site.env(), stdout=theirs) as process:
        try:
            os.close(theirs)
            link = next(line for line in terminal if "http" in line).split()[-1]
            assert re.fullmatch(rf"http://{re.escape(named)}:[1-9]\d+/#ticket=\w+", link)
            key = trade(link).json()["key"]
            assert trade(link).status_code == 401
            file = Path(unquote(next(terminal).split()[-1].removeprefix("file://")))
            link = re.search('href="(.*?)"', file.read_text())[1]
            assert [trade(link).json()["key"] for _ in range(2)] == [key] * 2
            caller = Client(SimpleNamespace(url=link.partition("/#")[0]), key)
            assert caller.get("/v1/me")["name"] == "default"
            with site.migrated_database() as database:
                revoke_key(database, key)
            assert trade(link).status_code == 401
        finally:
            process.terminate()


def test_racing_first_commands_agree_on_one_key(new_site, postgres, mode):
    site = new_site("embedded", **({"database_url": postgres.new_database()} if mode == "celery" else {}))
    with ThreadPoolExecutor() as pool:
        (key,) = set(pool.map(lambda _: site.shown_key(), range(3)))
    with site.migrated_database() as database:
        assert [row.id for row in list_keys(database)] == [key[:15]]
    assert opens(site, key)


def test_a_first_command_waits_for_another_that_is_making_the_database(new_site, tmp_path):
    site = new_site("embedded", database_url=f"sqlite:///{tmp_path}/new.db")
    with closing(sqlite3.connect(tmp_path / "new.db", check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        database, release = site.database(), threading.Timer(0.2, other.rollback)
        release.start()
        with database.read() as tx:
            assert tx.scalar(text("PRAGMA journal_mode")) == "wal"
        release.join()
    database.engine.dispose()


def test_a_lost_or_revoked_key_is_replaced_and_no_other_database_takes_it_over(new_site, tmp_path):
    site = new_site("embedded")
    folder, lost = site.settings["data_dir"], site.shown_key()
    (folder / f"{lost[:15]}.key").unlink()
    second = site.shown_key()
    assert second != lost
    assert (opens(site, lost), opens(site, second)) == (True, True)

    other = Site(tmp_path, database_url=f"sqlite:///{tmp_path}/other.db")
    assert not opens(site, other.shown_key())
    assert not opens(other, second)
    assert site.shown_key() == second

    with site.migrated_database() as database:
        revoke_key(database, second)
    third = site.shown_key()
    assert (opens(site, second), opens(site, third)) == (False, True)

    for file in folder.glob("cellform.db*"):
        file.unlink()
    fourth = site.shown_key()
    assert [opens(site, key) for key in (lost, second, third, fourth)] == [False, False, False, True]


def test_with_nowhere_to_keep_its_key_the_service_stays_closed_and_serves_other_keys(new_site, tmp_path):
    (tmp_path / "file").touch()  # permissions would not stop root
    site = new_site("embedded", data_dir=tmp_path / "file" / "data", database_url=f"sqlite:///{tmp_path}/cells.db")
    refusal = site.run("keys", "show")
    assert (refusal.returncode, refusal.stdout) == (1, "")
    assert "CELLFORM_DATA_DIR" in refusal.stderr
    assert site.start_api().link() == f"{site.url}/"
    assert site.api.logged("The link will not sign in")
    Client(site).expect(401, "GET", "/v1/jobs")
    assert Client(site, site.new_key("erp")).get("/v1/me")["name"] == "erp"
    with site.migrated_database() as database:
        assert [row.owner for row in list_keys(database)] == ["erp"]


def test_an_upgrade_keeps_keyless_work_visible_and_closes_the_files(new_site):
    site = new_site("embedded")
    (folder := site.settings["data_dir"]).mkdir()
    with closing(sqlite3.connect(folder / "cellform.db")) as old:  # open, so that its -wal and -shm stay
        old.executescript(f"PRAGMA journal_mode = WAL; {RELEASED.read_text()}")
        old.executescript("DELETE FROM keys; UPDATE jobs SET owner = 'default';")
        stored = {job_id for (job_id,) in old.execute("SELECT id FROM jobs")}
        for path in (folder, *folder.iterdir()):
            path.chmod(0o755 if path.is_dir() else 0o644)
        key = trade(site.start_api().link_with_ticket()).json()["key"]
        assert sorted(modes(folder).values()) == [0o600] * 5 + [0o700]
    assert {job["id"] for job in Client(site, key).get("/v1/jobs")["items"]} == stored != set()


def test_a_folder_that_serves_other_ends_keeps_its_mode(new_site):
    site = new_site("embedded")
    (folder := site.settings["data_dir"]).mkdir()
    (folder / "routings.csv").touch()
    folder.chmod(0o755)
    key = site.shown_key()
    assert site.run("migrate", database_url=f"sqlite:///{folder}").returncode == 1  # a slip: the folder for the file
    assert [modes(folder)[name] for name in ("data", "cellform.db", f"{key[:15]}.key")] == [0o755, 0o600, 0o600]
