"""The compose file and the Dockerfile. No container runs: their commands do, against throwaway servers."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
import yaml

from cellform._jobs.settings import Settings
from tests.support.api_client import Client
from tests.support.examples import ROOT
from tests.support.servers import Process, environment, eventually

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = [
    line.split(" ", 1) for line in (ROOT / "deploy/Dockerfile").read_text().splitlines() if line[:1].isupper()
]


def last(instruction):
    return [argument for name, argument in DOCKERFILE if name == instruction][-1]


def test_compose_accepts_the_file_with_and_without_settings(tmp_path):
    tools = [command for command in (["docker-compose"], ["docker", "compose"]) if shutil.which(command[0])]
    tools = [command for command in tools if subprocess.run([*command, "version"], capture_output=True).returncode == 0]
    if not tools and not os.environ.get("CI"):
        pytest.skip("Neither docker-compose nor docker compose is installed")
    (empty := tmp_path / "empty.env").touch()
    for settings in (empty, "deploy/env.example"):
        result = subprocess.run([*tools[0], "--env-file", settings, "config", "-q"], cwd=ROOT, capture_output=True)
        assert (result.returncode, result.stderr) == (0, b"")


def test_compose_passes_on_every_setting_that_suits_it():
    variables = {name for name in SERVICES["worker"]["environment"] if name.startswith("CELLFORM_")}
    settings = {f"CELLFORM_{setting.name.upper()}" for setting in fields(Settings)}
    assert variables == settings - {"CELLFORM_AUTH", "CELLFORM_DATA_DIR"}


def test_the_kernels_volume_is_filled_by_one_container_before_the_workers_exist():
    assert "kernels:/kernels" in SERVICES["migrate"]["volumes"]
    assert SERVICES["worker"]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}


def test_the_image_is_not_root_and_its_compile_step_runs():
    assert int(last("USER")) > 0
    subprocess.run([sys.executable, *json.loads(last("RUN"))[1:]], check=True)


def test_the_compose_file_s_own_commands_bring_the_service_up(new_site, tmp_path):
    site = new_site("celery")
    # Only what names a place inside a container is changed.
    here = {
        "postgresql://cellform@postgres:5432/cellform": site.settings["database_url"],
        "redis://redis:6379/0": site.redis.url,
        "5432": site.postgres.port,
        "6379": site.redis.port,
        "8000": site.port,
        "/tmp/alive": tmp_path / "alive",
    }

    def localised(word):
        found = next((inside for inside in here if inside in word), None)
        return word.replace(found, str(here[found])) if found else word

    variables = {name: localised(value) for name, value in SERVICES["api"]["environment"].items() if value}
    env = environment(**variables, PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")

    def command(service):
        return [*json.loads(last("ENTRYPOINT")), *map(localised, SERVICES[service]["command"])]

    def is_healthy(service):
        kind, *words = map(localised, SERVICES[service]["healthcheck"]["test"])
        return subprocess.run(words, shell=kind == "CMD-SHELL", env=env, capture_output=True).returncode == 0

    assert [is_healthy(service) for service in ("postgres", "redis", "worker")] == [True, True, False]
    subprocess.run(command("migrate"), env=env, check=True)
    site.processes += [Process(command(service), tmp_path, env=env) for service in ("api", "worker", "worker")]
    eventually(lambda: is_healthy("api") and is_healthy("worker"))

    Client(site).expect(401, "GET", "/v1/jobs")
    client = Client(site, site.run("keys", "create", "erp").stdout.strip())
    assert client.ended(client.submit_batch(grid={"seed": list(range(6))}))["counts"]["succeeded"] == 6
    assert [process.stop() for process in site.processes] == [0, 0, 0]
