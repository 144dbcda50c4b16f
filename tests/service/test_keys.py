"""Keys, what they see, and their caps."""

import socket
import uuid
from concurrent.futures import ThreadPoolExecutor

from tests.support.api_client import NEVER, QUICK, Client


def test_a_key_sees_only_what_belongs_to_its_name(client, receiver):
    job = client.ended(client.submit(webhook=receiver.webhook()))
    batch_id = client.submit_batch(not_before=NEVER)
    (delivery,) = client.deliveries()
    files = {"file": ("shop.csv", "part,machine\nP,M\n")}
    upload = client.expect(201, "POST", "/v1/problems", files=files)["id"]
    stranger = Client(client.site, client.site.new_key(f"not {job['id']}"))
    for route in [
        f"GET /v1/jobs/{job['id']}",
        f"GET /v1/jobs/{job['id']}/plan",
        f"POST /v1/jobs/{job['id']}/cancel",
        f"DELETE /v1/jobs/{job['id']}",
        f"GET /v1/batches/{batch_id}?wait=5",
        f"POST /v1/batches/{batch_id}/cancel",
        f"DELETE /v1/batches/{batch_id}",
        f"GET /v1/problems/{job['problem_id']}",
        f"DELETE /v1/problems/{job['problem_id']}",
        f"DELETE /v1/problems/{job['problem_id']}?with_jobs=true",
        f"GET /v1/problems/{upload}/files/1",
        f"GET /v1/batches/{batch_id}/plans",
        f"POST /v1/deliveries/{delivery['id']}/repeat",
    ]:
        stranger.expect(404, *route.split())
    for path in ("/v1/jobs", f"/v1/jobs?batch_id={batch_id}", "/v1/batches", "/v1/deliveries", "/v1/problems"):
        assert stranger.get(path)["items"] == []
    for path in ("/v1/jobs", "/v1/batches"):
        stranger.expect(422, "POST", path, json={"problem_id": job["problem_id"]})
    stranger.expect(422, "POST", "/v1/problems", files=files, data={"from_problem": upload})
    assert stranger.get("/v1/me") == {"name": f"not {job['id']}", "key_id": stranger.key.rpartition("_")[0]}
    same_key = {"json": QUICK, "headers": {"Idempotency-Key": "1"}}
    assert len({caller.expect(202, "POST", "/v1/jobs", **same_key)["id"] for caller in (client, stranger)}) == 2


def test_only_health_the_spec_and_the_page_need_no_key(client):
    for caller in (Client(client.site), Client(client.site, "cf_wrong"), Client(client.site, client.key[:-1])):
        for path in ("/v1/jobs", "/v1/jobs/job_1", "/metrics"):
            caller.expect(401, "GET", path)
        assert caller.call("POST", "/v1/jobs", json=QUICK).headers["WWW-Authenticate"].startswith("Bearer")
    for path in ("/healthz", "/readyz", "/openapi.json", "/docs", "/"):
        assert Client(client.site).call("GET", path, allow_redirects=False).status_code == 200
    client.expect(200, "GET", "/v1/jobs", headers={"Host": "cells.example"})


def test_a_refusal_names_the_command_that_gives_a_key(client, mode):
    command = {"embedded": "`cellform keys show`", "celery": "`cellform keys create NAME`"}[mode]
    for headers in ({}, {"Authorization": "Bearer"}, {"Authorization": "Bearer cf_wrong"}):
        assert command in Client(client.site).expect(401, "GET", "/v1/jobs", headers=headers)["detail"]


def test_with_a_broker_there_is_no_key_to_show_and_no_link(celery_site):
    refusal = celery_site.run("keys", "show")
    assert (refusal.returncode, refusal.stdout) == (2, "")
    assert "`cellform keys create NAME`" in refusal.stderr
    Client(celery_site, "any").expect(401, "POST", "/page/sign-in")


def test_a_key_in_the_wrong_place_opens_nothing_and_is_repeated_nowhere(client):
    key, nobody = client.key, Client(client.site)
    for name in ("key", "token", "access_token"):
        nobody.expect(401, "GET", "/v1/jobs", params={name: key})
    replies = [
        client.call("GET", path).text
        for path in (f"/{key}", f"/v1/jobs/{key}", f"/v1/jobs/{key[:40]}", f"/v1/jobs?{key}", f"/v1/jobs?status={key}")
    ]
    replies.append(nobody.call("GET", "/v1/jobs", headers={"X-Request-Id": key}).text)
    for request in (f"GET /?key={key}\r\n\r\n", f"GET / HTTP/1.1\r\nAuthorization Bearer {key}\r\n\r\n"):
        with socket.create_connection(("127.0.0.1", client.site.port)) as line:  # these never reach Flask
            line.sendall(request.encode())
            replies.append(line.makefile().read())
    key_id, _, secret = key.rpartition("_")
    assert client.site.api.logged("Request", path=f"/{key_id}_***")
    assert [text for text in (*replies, client.site.api.output()) if secret[:12] in text] == []


def test_with_auth_none_only_local_callers_pass_and_their_work_is_the_default_key_s(new_site):
    site = new_site("embedded")
    assert site.start_api(auth="none").link() == f"{site.url}/"
    nobody = Client(site)
    batch_id = nobody.submit_batch(not_before=NEVER)
    for headers in ({"Host": f"localhost:{site.port}"}, {"Host": "[::1]"}, {"Origin": site.url}):
        nobody.expect(200, "GET", "/v1/jobs", headers=headers)
    for host in ("evil.example", "localhost.evil.example", "127.0.0.1.evil.example", "evil@localhost", "[bad"):
        assert "Host" in nobody.expect(403, "GET", "/v1/jobs", headers={"Host": host})["detail"]
    for origin in ("https://evil.example", "null", "http://127.0.0.1:1"):
        assert "Origin" in nobody.expect(403, "POST", "/v1/jobs", json=QUICK, headers={"Origin": origin})["detail"]

    site.api.kill()
    site.start_api(auth="keys")
    nobody.expect(401, "GET", "/v1/jobs")
    assert Client(site, site.shown_key()).get(f"/v1/batches/{batch_id}")["id"] == batch_id


def test_a_created_key_is_stored_nowhere_and_is_revoked_by_its_id_or_name(embedded_site):
    site, name = embedded_site, uuid.uuid4().hex
    old, new = site.run("keys", "create", name).stdout.removesuffix("\n"), site.new_key(name)
    stored = b"".join(path.read_bytes() for path in site.settings["data_dir"].iterdir())
    listing = site.run("keys", "list").stdout
    assert old[-40:].encode() not in stored
    assert old[-40:] not in listing

    assert site.run("keys", "revoke", name).returncode == 2
    old_id = next(line for line in listing.splitlines() if name in line).split()[0]
    assert old.startswith(old_id)
    assert site.run("keys", "revoke", old_id).returncode == 0
    Client(site, old).expect(401, "GET", "/v1/jobs")
    assert Client(site, new).get("/v1/me")["name"] == name
    assert site.run("keys", "revoke", name).returncode == 0
    Client(site, new).expect(401, "GET", "/v1/jobs")


def test_the_service_does_not_start_open_to_a_network(new_site):
    site = new_site("embedded", auth="none")
    refusal = site.run("serve", "--host", "0.0.0.0", "--port", site.port)
    assert refusal.returncode == 2
    assert "loopback" in refusal.stderr


def test_caps_hold_across_processes_and_say_when_to_retry(new_site, mode):
    site = new_site(mode, max_queued_jobs=5, requests_per_minute=20)
    queuer, poller, other = (Client(site, site.new_key(name)) for name in ("a", "b", "c"))
    site.start_api()
    pair = QUICK | {"grid": {"seed": [1, 2]}, "not_before": NEVER}
    with ThreadPoolExecutor(8) as pool:
        batches = list(pool.map(lambda _: queuer.call("POST", "/v1/batches", json=pair), range(8)))
        polls = list(pool.map(lambda _: poller.call("GET", "/v1/jobs"), range(40)))
    assert sorted(reply.status_code for reply in batches) == [202] * 2 + [429] * 6
    assert sorted(reply.status_code for reply in polls) == [200] * 20 + [429] * 20
    assert all(1 <= int(reply.headers["Retry-After"]) <= 60 for reply in batches + polls if not reply.ok)
    assert len(queuer.get("/v1/jobs")["items"]) == 4
    other.submit_batch(pair)
    never_fits = other.expect(422, "POST", "/v1/batches", json=QUICK | {"grid": {"seed": list(range(6))}})
    assert "has 6 jobs, and a name may have 5 queued" in never_fits["detail"]
