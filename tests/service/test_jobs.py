"""A job's life over HTTP, the same in both modes."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice

import pytest

from tests.support.api_client import QUICK, lasting
from tests.support.examples import example


def test_example_two_comes_back_solved(client):
    body = {"problem": example("example2"), "options": {"max_cells": 5, "max_cell_size": 5}, "label": "paper"}
    reply = client.call("POST", "/v1/jobs", json=body)
    assert reply.status_code == 202
    job = client.ended(reply.json()["id"])
    assert reply.headers["Location"] == f"/v1/jobs/{job['id']}"
    assert (job["status"], job["label"], job["attempts"], job["error"]) == ("succeeded", "paper", 1, None)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+Z", job["finished_at"])
    plan = client.valid_plan(job["id"])
    assert plan["metrics"]["exceptional_elements"] == 1
    assert (job["metrics"], job["objective"]) == (plan["metrics"], plan["objective"])


@pytest.mark.parametrize(
    "routes",
    [
        {"only": [["M"]]},
        {"a": [["M", "N"], ["M", "N"]], "b": [["M", "N"]]},
        {"a": [[], ["M"]], "b": [["N"]]},
        {"Teil 1/ä": [["旋盤", "a b"]], "'; --": [["旋盤"]], "\U0001f527": [["%s", "\\"]]},
    ],
    ids=["one part", "identical routes", "empty route", "odd ids"],
)
def test_odd_but_valid_problems_get_a_plan(client, routes):
    parts = [
        {"id": part, "routes": [{"id": str(i), "operations": steps} for i, steps in enumerate(own)]}
        for part, own in routes.items()
    ]
    job_id = client.submit({"problem": {"parts": parts}})
    assert client.ended(job_id)["status"] == "succeeded"
    assert [part["id"] for part in client.valid_plan(job_id)["parts"]] == list(routes)


def test_a_running_job_shows_progress_and_a_cancel_keeps_its_best_plan(client):
    job_id = client.submit(lasting())
    first = client.await_plan(job_id)["progress"]
    assert set(first) == {"stage", "value", "bound", "elapsed"}
    client.await_job(job_id, lambda job: job["progress"]["elapsed"] > first["elapsed"])
    so_far = client.valid_plan(job_id)

    assert client.cancel(job_id)["cancel_requested"]
    job, kept = client.ended(job_id), client.valid_plan(job_id)
    assert (job["status"], kept["stopped_by"]) == ("cancelled", "cancelled")
    assert kept["objective"]["value"] <= so_far["objective"]["value"]
    assert client.cancel(job_id) == job


def test_a_queued_job_has_no_plan_and_is_cancelled_at_once(client):
    client.await_plan(client.submit(lasting()))
    job_id = client.submit()
    assert client.expect(409, "GET", f"/v1/jobs/{job_id}/plan")["code"] == "no_plan"
    job = client.cancel(job_id)
    assert (job["status"], job["attempts"], job["started_at"]) == ("cancelled", 0, None)
    client.expect(409, "GET", f"/v1/jobs/{job_id}/plan")


def test_a_cancel_after_the_end_changes_nothing(client):
    job = client.ended(client.submit())
    assert client.cancel(job["id"]) == job


def test_deleting_a_running_job_frees_its_solver_and_removes_its_problem(client):
    job = client.await_plan(client.submit(lasting()))
    client.expect(204, "DELETE", f"/v1/jobs/{job['id']}")
    for path in (f"/v1/jobs/{job['id']}", f"/v1/jobs/{job['id']}/plan", f"/v1/problems/{job['problem_id']}"):
        client.expect(404, "GET", path)
    assert client.ended(client.submit())["status"] == "succeeded"


def test_jobs_start_by_priority_and_then_by_age(client):
    blocker = client.await_plan(client.submit(lasting()))["id"]
    queued = [client.submit(priority=priority) for priority in (0, 5, 9, 5)]
    client.cancel(blocker)
    assert sorted(queued, key=lambda job_id: client.ended(job_id)["started_at"]) == [queued[i] for i in (2, 1, 3, 0)]


def test_listing_pages_newest_first_and_filters(client):
    running = client.await_plan(client.submit(lasting()))["id"]
    queued = [client.submit() for _ in range(5)]
    pages, query = [], {}
    while not pages or query["cursor"]:
        page = client.get("/v1/jobs", limit=2, **query)
        pages.append([job["id"] for job in page["items"]])
        query = {"cursor": page["next_cursor"]}
    assert pages == [[queued[4], queued[3]], [queued[2], queued[1]], [queued[0], running]]
    assert [job["id"] for job in client.get("/v1/jobs", status="running")["items"]] == [running]


def test_a_long_poll_waits_for_the_end_or_for_its_time(client):
    job_id = client.await_plan(client.submit(lasting()))["id"]
    began = time.monotonic()
    assert client.get(f"/v1/jobs/{job_id}", wait=0.5)["status"] == "running"
    assert time.monotonic() - began >= 0.5
    with ThreadPoolExecutor() as pool:
        poll = pool.submit(client.get, f"/v1/jobs/{job_id}", wait=1e9)
        client.cancel(job_id)
        assert poll.result()["status"] == "cancelled"


def test_more_long_polls_than_threads_starve_nobody(client):
    job_id = client.await_plan(client.submit(lasting()))["id"]
    with ThreadPoolExecutor(140) as pool:
        polls = [pool.submit(client.get, f"/v1/jobs/{job_id}", wait=60) for _ in range(140)]
        turned_back = [poll.result()["status"] for poll in islice(as_completed(polls, timeout=50), 140 - 64)]
        assert set(turned_back) == {"running"}
        assert client.job(job_id)["status"] == "running"
        assert not all(poll.done() for poll in polls)
        client.cancel(job_id)


@pytest.mark.parametrize(
    ("path", "body"),
    [("/v1/jobs", QUICK), ("/v1/batches", QUICK | {"grid": {"seed": [1, 2]}}), ("/v1/problems", QUICK["problem"])],
)
def test_racing_requests_with_one_idempotency_key_make_one_thing(client, path, body):
    headers = {"Idempotency-Key": "order 17", "Content-Type": "application/json"}
    spellings = [json.dumps(body, sort_keys=i % 2, indent=i) for i in range(12)]
    with ThreadPoolExecutor(12) as pool:
        replies = list(pool.map(lambda data: client.call("POST", path, data=data, headers=headers), spellings))
    assert all(reply.ok for reply in replies)
    assert len({reply.headers["Location"] for reply in replies}) == 1
    assert len(client.get("/v1/jobs")["items"]) == {"/v1/jobs": 1, "/v1/batches": 2, "/v1/problems": 0}[path]

    other = body | {"name" if path == "/v1/problems" else "label": "another"}
    assert client.expect(422, "POST", path, json=other, headers=headers)["code"] == "idempotency_key_reused"


def test_downloads_have_their_type_and_a_harmless_name(client):
    job_id = client.submit(label='=1+1"\r\nSet-Cookie: a; ../<script>Größe.exe')
    for format, start, media_type in [
        ("csv", b"", "text/csv"),
        ("xlsx", b"PK", "application/vnd.openxmlformats"),
        ("html", b"<!", "text/html"),
        ("svg", b"<", "image/svg+xml"),
    ]:
        reply = client.call("GET", f"/v1/jobs/{job_id}/plan", params={"format": format, "wait": 60})
        assert reply.status_code == 200
        assert reply.content.startswith(start)
        assert reply.headers["Content-Type"].startswith(media_type)
        assert re.fullmatch(
            rf"\w+; filename=plan-Example-I-[\w-]+\.{format}; filename\*=UTF-8''[\w%-]+\.{format}",
            reply.headers["Content-Disposition"],
        )
        assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
