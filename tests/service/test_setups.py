"""Ordinary set-ups: other encodings, few rights, a pooler, a proxy, arguments in the Redis URL, and Windows."""

import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from sqlalchemy import event, text

from cellform._jobs.broker_address import parse_broker_url
from cellform._jobs.settings import read_settings
from cellform._model.errors import InputError
from tests.support.api_client import NEVER, QUICK, Client
from tests.support.examples import EXAMPLES
from tests.support.proxy import Proxy
from tests.support.servers import PATIENCE, Site, http_session

NAMES = ["Fräse", "Łódź", "旋盤 \U0001f527", "\x1a000041"]


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "WIN1252"])
def test_a_database_in_another_encoding_holds_every_name(new_site, postgres, receiver, encoding):
    site = new_site("embedded", database_url=postgres.new_database(encoding)).start()
    client = Client(site, site.new_key("Łódź"))
    problem = {"name": "Łódź", "parts": [{"id": name, "routes": [{"id": "1", "operations": NAMES}]} for name in NAMES]}
    more = {"label": "Fräse in Łódź", "metadata": {"ł": NAMES}, "webhook": receiver.webhook()}
    job = client.ended(client.submit({"problem": problem, "options": {"volumes": {"Łódź": 2}}}, **more))
    assert (job["label"], job["metadata"], job["problem_name"]) == (more["label"], more["metadata"], "Łódź")
    assert [part["id"] for part in client.valid_plan(job["id"])["parts"]] == NAMES
    assert client.get("/v1/jobs", search="ŁÓDŹ", label=more["label"])["items"] == [job]
    assert receiver.await_about(job["id"])[0].event["data"] == job
    assert client.get("/v1/me")["name"] == "Łódź"


def test_a_missing_right_to_create_is_named_with_its_remedy(new_site, postgres):
    site = new_site("embedded", database_url=postgres.new_database())
    with site.database().write() as tx:
        tx.execute(text("REVOKE CREATE ON SCHEMA public FROM PUBLIC; CREATE ROLE guest LOGIN"))
    refusal = site.run("migrate", database_url=site.settings["database_url"].replace("cellform@", "guest@"))
    assert (refusal.returncode, refusal.stderr.count("\n")) == (1, 1)
    assert "GRANT USAGE, CREATE ON SCHEMA public" in refusal.stderr


def test_no_setting_outlives_a_transaction_as_a_pooler_would_pass_it_on(celery_site):
    database = celery_site.database()
    show = text("SELECT current_setting('idle_in_transaction_session_timeout'), pg_backend_pid()")
    with database.write() as tx:
        during, session = tx.execute(show).one()
    with database.read() as tx:
        assert (during, tuple(tx.execute(show).one())) == ("15s", ("0", session))
    database.engine.dispose()


def test_a_transaction_that_waits_for_the_database_holds_up_no_other(postgres, tmp_path):
    """Behind a pooler, the one that waits may be waiting for the very connection that the other has."""
    database = Site(tmp_path, database_url=postgres.new_database()).database()
    with ThreadPoolExecutor() as pool, database.read() as waiting, database.read() as other:
        backend = psutil.Process(waiting.scalar(text("SELECT pg_backend_pid()")))
        asked = threading.Event()
        event.listen(waiting.connection, "before_cursor_execute", lambda *_: asked.set())
        backend.suspend()
        try:
            late = pool.submit(lambda: waiting.now)
            asked.wait()
            early = pool.submit(lambda: other.now).result(PATIENCE)
        finally:
            backend.resume()
        assert late.result() > early
    database.engine.dispose()


def test_arguments_in_the_redis_url_are_passed_on_or_refused_by_name():
    """The site of the fault tests runs with ?socket_timeout=5."""
    address = parse_broker_url("rediss://:pw@host/0?db=2&socket_timeout=5&ssl_ca_certs=/ca.pem")
    assert (address.url, address.transport) == ("rediss://:pw@host/2", {"socket_timeout": 5})
    assert address.tls == {"ssl_ca_certs": "/ca.pem", "ssl_cert_reqs": "required"}
    for query in ("socket_timeout=soon", "sockt_timeout=5", "ssl_ca_certs=/ca.pem"):
        with pytest.raises(InputError, match=rf"CELLFORM_BROKER_URL: \?{query.partition('=')[0]}"):
            read_settings({"CELLFORM_BROKER_URL": f"redis://host/0?{query}"})


def test_under_a_proxy_s_prefix_every_link_leads_through_the_proxy(client):
    with Proxy(client.site, "/erp/cells") as proxy, http_session(client.key) as session:
        root = proxy.url.removesuffix("/erp/cells")
        for path, body in [("jobs", QUICK), ("batches", QUICK), ("problems", QUICK["problem"])]:
            made = session.post(f"{proxy.url}/v1/{path}", json=body)
            assert made.headers["Location"] == f"/erp/cells/v1/{path}/{made.json()['id']}"
        assert session.get(f"{proxy.url}/openapi.json").json()["servers"] == [{"url": "/erp/cells"}]
        for viewer in ("/docs", "/docs/"):
            links = re.findall(r'(?:src=|href=|"url": )"([^"]+)"', session.get(proxy.url + viewer).text)
            assert len(links) > 3
            assert all(link.startswith("/erp/cells/") for link in links)
        assert session.get(root + links[0]).ok
    assert "<b>" not in client.call("GET", "/docs", headers={"X-Forwarded-Prefix": '/"><b>'}).text


def test_a_configured_prefix_is_in_every_link_whether_or_not_the_proxy_takes_it_off(new_site):
    site = new_site("embedded", path_prefix="/cells/")
    client = Client(site, site.new_key("erp"))
    assert site.start_api().link_with_ticket().startswith(f"{site.url}/cells/#ticket=")
    for path in ("/v1/jobs", "/cells/v1/jobs"):
        made = client.call("POST", path, json=QUICK | {"not_before": NEVER})
        assert made.headers["Location"].startswith("/cells/v1/jobs/job_")
        Client(site).expect(401, "GET", path)


WINDOWS = """
import os, platform, signal, sys
import numba, highspy, pulp  # these have builds of their own for Windows
for module in ("fcntl", "grp", "pwd", "resource", "termios"):
    sys.modules[module] = None
del os.fork, os.sched_getaffinity, os.getuid, signal.SIGKILL, signal.SIGQUIT, signal.SIGHUP
platform.system = lambda: "Windows"
from cellform_cli.main import main
for line in (["solve", sys.argv[1]], ["study", sys.argv[1]], ["serve"], ["worker"]):
    print("status", main(line, standalone_mode=False))
"""


def test_without_unix_solve_and_study_work_and_serve_says_what_to_do():
    """No Windows is at hand, so this takes away what Windows lacks."""
    result = subprocess.run([sys.executable, "-c", WINDOWS, EXAMPLES / "example1.json"], capture_output=True, text=True)
    assert re.findall(r"^status (\w+)$", result.stdout, re.MULTILINE) == ["None", "None", "1", "1"], result.stderr
    assert result.stderr.count("on Windows run it in WSL or with Docker.\n") == 2
