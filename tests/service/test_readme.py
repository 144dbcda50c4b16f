"""The README's examples, run as they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support.examples import EXAMPLES, ROOT
from tests.support.servers import CELLFORM, PATIENCE

README = (ROOT / "README.md").read_text(encoding="utf-8")


def block(language, holding):
    (found,) = [code for code in re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL) if holding in code]
    return found


def test_curl_takes_a_routing_file_to_a_study(request, mode, tmp_path):
    site = request.getfixturevalue(f"{mode}_site")
    commands = block("sh", "curl").replace("http://127.0.0.1:8000", site.url)
    if mode == "celery":
        commands = commands.replace("cellform keys show", "cellform keys create erp")
    (tmp_path / "examples").symlink_to(EXAMPLES)
    env = site.env() | {"PATH": f"{Path(CELLFORM).parent}{os.pathsep}{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    subprocess.run(["sh", "-ec", commands], cwd=tmp_path, env=env, timeout=PATIENCE, check=True)
    assert "3 cells of up to 5 machines" in (tmp_path / "study.html").read_text()


def test_the_program_prints_what_its_comment_says():
    program = block("python", "cellform.solve")
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True) == program.rsplit("# ")[-1]


def test_links_between_pages_lead_somewhere():
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    links = [(page, link) for page in pages for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8"))]
    assert len(links) > len(pages)
    for page, link in links:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), (page.name, link)
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], (page.name, link)
