"""Logs, metrics, readiness, retention and settings."""

import json
import socket
import subprocess
import sys

import pytest

from cellform._formats.schemas import load_problem
from cellform._jobs.settings import read_settings
from cellform._jobs.submission import Submission
from cellform._model.errors import InputError
from tests.support.api_client import NEVER, QUICK, Client, lasting
from tests.support.servers import eventually


def test_every_log_line_is_json_and_ids_lead_from_the_request_to_the_job(client):
    reply = client.call("POST", "/v1/jobs", json=QUICK, headers={"X-Request-Id": "erp-4711"})
    job_id = client.ended(reply.json()["id"])["id"]
    assert reply.headers["X-Request-Id"] == "erp-4711"
    assert client.site.api.logged("Request", request_id="erp-4711", job_id=job_id, status=202)
    eventually(lambda: client.site.runner.logged("Job ended", job_id=job_id, status="succeeded"))

    refusal = client.expect(404, "GET", "/v1/jobs/%0A%1B", headers={"X-Request-Id": "not valid"})
    assert client.site.api.logged("Request", request_id=refusal["request_id"], status=404)
    for process in client.site.processes:
        for line in process.output().split("\n")[:-1]:
            assert {"time", "level", "message"} <= json.loads(line).keys()


def test_metrics_are_the_same_from_every_process_and_outlive_restarts_and_deletions(fragile_sites, mode, receiver):
    def totals():
        ends = [client.metric("jobs_finished_total", status=status) for status in ("succeeded", "failed", "cancelled")]
        solves = [client.metric("solve_seconds_count"), client.metric("solve_seconds_bucket", le="300.0")]
        return [*ends, client.metric("webhook_attempts_total", outcome="delivered"), *solves]

    site = fragile_sites(mode)
    client = Client(site, site.new_key("metrics"))
    eventually(lambda: client.metric("webhooks_pending") == 0)
    before = totals()
    done = client.ended(client.submit(webhook=receiver.webhook()))["id"]
    eventually(lambda: client.deliveries(status="delivered"))
    client.expect(204, "DELETE", f"/v1/jobs/{done}")
    client.ended(client.submit_batch(options={"max_cells": 1, "max_cell_size": 1}))
    site.api.kill()
    site.start_api()
    running = client.await_plan(client.submit(lasting()))["id"]
    waiting = [client.submit() for _ in range(3)]
    client.cancel(waiting[0])
    held = client.submit_batch(grid={"seed": [1, 2, 3]}, not_before=NEVER)

    for _ in range(2):
        gauges = ("queue_depth", "jobs_held", "jobs_running", "webhooks_pending")
        assert [client.metric(name) for name in gauges] == [2, 3, 1, 0]
        assert [now - then for now, then in zip(totals(), before, strict=True)] == [1, 1, 1, 1, 2, 2]
    assert 0 < client.metric("queue_oldest_wait_seconds") < client.metric("queue_oldest_wait_seconds")
    for path in (f"batches/{held}", *(f"jobs/{job_id}" for job_id in (*waiting, running))):
        client.expect(204, "DELETE", f"/v1/{path}")


def test_a_worker_that_starts_before_the_migration_waits_for_it(new_site):
    site = new_site("celery")
    worker = site.start_worker()
    eventually(lambda: worker.logged("The database has no schema"))
    with site.migrated_database() as database:
        job_id = Submission(database, read_settings(site.env()), "erp").job(
            {"problem": load_problem(QUICK["problem"]), "priority": 5}
        )
    eventually(lambda: worker.logged("Job ended", job_id=job_id, status="succeeded"))


def test_retention_deletes_ended_jobs(new_site):
    site = new_site("embedded", retention_days=0.1 / 86_400)
    site.start_api()
    client = Client(site, site.new_key("erp"))
    job_id = client.cancel(client.submit(not_before=NEVER))["id"]
    eventually(lambda: client.call("GET", f"/v1/jobs/{job_id}").status_code == 404)
    assert client.metric("jobs_finished_total", status="cancelled") == 1


def test_the_embedded_service_and_its_runner_load_no_solver():
    code = (
        "import sys, cellform_cli.server; print({'numba', 'pulp', 'highspy', 'cellform._solvers'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_commands_that_cannot_start_say_why(new_site, tmp_path):
    site = new_site("embedded")
    (tmp_path / "file").write_text("This is a file, but it is no database. " * 50)
    with socket.create_server(("127.0.0.1", site.port)), socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nowhere = f"postgresql://me:hunter2@127.0.0.1:{deaf.getsockname()[1]}/cells"
        for result, status, words in [
            (site.run("serve", "--port", site.port), 1, "in use"),
            (site.run("worker"), 2, "CELLFORM_BROKER_URL"),
            (site.run("migrate", database_url=nowhere), 1, "refused"),
            (site.run("migrate", database_url=f"sqlite:///{tmp_path}/file"), 1, "not a database"),
            (site.run("migrate", data_dir=tmp_path / "file" / "below"), 1, "unable to open"),
            (site.run("keys", "create", " "), 2, "printable"),
        ]:
            assert (result.returncode, result.stdout) == (status, "")
            assert words in result.stderr
            assert "Traceback" not in result.stderr
            assert "hunter2" not in result.stderr


def test_every_bad_setting_is_named_and_no_password_is_repeated():
    bad = {
        "CELLFORM_DATABASE_URL": "mysql://me:hunter2@db/cells",
        "CELLFORM_BROKER_URL": "amqp://me:hunter2@broker",
        "CELLFORM_AUTH": "off",
        "CELLFORM_LEASE_SECONDS": "nan",
        "CELLFORM_WEBHOOK_ALLOW": "10.0.0.0/8, erp",
        "CELLFORM_RETENTION_DAYS": "0",
        "CELLFORM_PATH_PREFIX": "cells",
        "CELLFORM_CA_FILE": __file__,
    }
    with pytest.raises(InputError) as refusal:
        read_settings(bad)
    assert {fault.detail.partition(":")[0] for fault in refusal.value.faults} == set(bad)
    assert "hunter2" not in str(refusal.value)
