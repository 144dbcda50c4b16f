"""The package as others get it: from a git URL into a new environment, and as a wheel."""

import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.examples import ROOT
from tests.support.servers import COMPILE_PATIENCE, Server, environment, http_session

LIMITS = ["--max-cells", "5", "--max-cell-size", "5"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=COMPILE_PATIENCE, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as one commit, so that changes are tested before they are committed."""
    folder = tmp_path_factory.mktemp("repository")
    ignored = shutil.ignore_patterns(".git", ".venv*", ".*_cache", "__pycache__")
    shutil.copytree(ROOT, folder, ignore=ignored, dirs_exist_ok=True)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "--all"], ["commit", "--no-verify", "--message", "All"]):
        run(*git, *arguments, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def installed(tmp_path_factory, repository):
    """An environment with the declared dependencies and nothing else."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    run(folder / "bin/pip", "install", "--no-compile", f"git+{repository.as_uri()}")
    return folder


def test_an_install_from_git_solves_and_serves_elsewhere(installed, tmp_path):
    program, problem = installed / "bin/cellform", shutil.copy(ROOT / "examples/example2.json", tmp_path)
    here = {"cwd": tmp_path, "env": environment(CELLFORM_DATA_DIR=tmp_path / "data", no_proxy="127.0.0.1")}
    plan = json.loads(run(program, "solve", problem, *LIMITS, "--json", "-o", "plan.html", "-o", "plan.xlsx", **here))
    assert (plan["status"], plan["objective"]["value"]) == ("optimal", 1)

    server = Server(tmp_path, here["env"], program=program)
    try:
        server.await_answer()
        here["env"]["CELLFORM_API_KEY"] = run(program, "keys", "show", **here).strip()
        served = json.loads(
            run(program, "submit", problem, *LIMITS, "--server", server.url, "--wait", "--json", **here)
        )
        assert served["cells"] == plan["cells"]
        with http_session() as session:
            assert [session.get(server.url + path).status_code for path in ("/", "/docs", "/readyz")] == [200] * 3
    finally:
        server.kill()


def test_a_wheel_has_every_file_and_is_what_git_installs(installed, repository, tmp_path):
    run(sys.executable, "-m", "build", "--outdir", tmp_path, repository)  # by way of the source archive
    (site,) = installed.glob("lib/*/site-packages")
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {name: wheel.read(name) for name in wheel.namelist() if ".dist-info/" not in name}
    sources = run("git", "ls-files", "services", "api", "worker", "migrations", cwd=repository).splitlines()
    assert sorted(packed) == sorted(Path(*Path(name).parts[1:]).as_posix() for name in sources)
    assert [name for name, content in packed.items() if (site / name).read_bytes() != content] == []
