import shutil

import pytest
from click.testing import CliRunner

from cellform_cli.main import main
from tests.support.examples import EXAMPLES
from tests.support.servers import embedded_service


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a copy of examples/."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cellform(folder):
    """Runs a command line in this process. An error that would show a traceback fails the test."""

    def run(line, status=0, **settings):
        result = CliRunner().invoke(main, line, catch_exceptions=False, **settings)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with embedded_service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture
def server(service, monkeypatch):
    """The service's address, with its key in the environment."""
    monkeypatch.setenv("CELLFORM_API_KEY", service.key)
    return service.url
