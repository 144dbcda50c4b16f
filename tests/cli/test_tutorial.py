"""docs/tutorial.md, run as it stands: each `sh` block must print the lines of the `text` block below it."""

import json
import os
import re
import subprocess
from pathlib import Path

from tests.support.examples import ROOT
from tests.support.servers import CELLFORM, COMPILE_PATIENCE, environment

PAGE = ROOT / "docs" / "tutorial.md"


def run(commands, cellform, env):
    """Plain commands run in this process, which has loaded the solver already. A block that needs a shell gets one."""
    lines = commands.replace("\\\n", " ").splitlines()
    if not all(re.match(r"cellform |head ", line) for line in lines):
        return in_a_shell(commands, env)
    plain = re.compile(r"cellform ([\w ./,-]+)")
    return "".join(
        cellform(found[1]).output if (found := plain.fullmatch(line)) else in_a_shell(line, env) for line in lines
    )


def in_a_shell(commands, env):
    command = ["bash", "-e", "-o", "pipefail", "-c", commands]
    done = subprocess.run(command, env=env, capture_output=True, encoding="utf-8", timeout=COMPILE_PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_the_commands_print_what_the_page_shows(cellform, folder, service):
    path = f"{Path(CELLFORM).parent}{os.pathsep}{os.environ['PATH']}"
    env = environment(PATH=path, no_proxy="127.0.0.1", CELLFORM_DATA_DIR=service.data_dir)
    page = PAGE.read_text(encoding="utf-8").replace("http://127.0.0.1:8000", service.url)
    steps = re.findall(r"```sh\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL)
    assert len(steps) == page.count("```sh") > 5
    for commands, shown in steps:
        output = run(commands, cellform, env)
        printed = " ".join(output.split())
        missing = [line for line in shown.splitlines() if line != "…" and " ".join(line.split()) not in printed]
        assert missing == [], output

    here = json.loads(cellform("breakdowns shop.json --json").stdout)["breakdowns"]
    there = json.loads((folder / "sweep.json").read_text())["breakdowns"]
    assert [{name: harm[name] for name in here[0]} for harm in there] == here
