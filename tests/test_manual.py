"""The worked jobs of the manual, run as they are written."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests import references

ROOT = Path(__file__).parent.parent
_, *JOBS = (ROOT / "docs" / "jobs.md").read_text(encoding="utf-8").split("\n## ")


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.splitlines()[0])
def test_worked_job_runs_and_prints_what_the_manual_shows(job, command, tmp_path):
    assert command("samples", "demo", cwd=tmp_path).returncode == 0
    printed = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)\n```", job, re.DOTALL):
        if language == "python":
            (tmp_path / "pack.py").write_text(block)
        elif language == "text":
            assert doctest.OutputChecker().check_output(f"...{block}...", printed, doctest.ELLIPSIS), printed
        for program, *arguments in map(shlex.split, block.splitlines() if language == "sh" else []):
            if program == "python":
                subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True)
            else:
                done = command(*arguments, cwd=tmp_path)
                assert done.returncode == 0, done.stderr
                printed = done.stderr + done.stdout
    results = [references.checked(path.parent) for path in tmp_path.glob("*/result.json")]
    assert results
    assert all(result["sheets"] for result in results)
    for named in re.findall(r"`((?:demo/|laser/|kitchen/|pairs/|seen)[\w./-]+)`", job):
        assert (tmp_path / named).is_file()


def test_every_link_of_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            assert target.is_file(), (page.name, file)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
                assert anchor in [re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings], page.name
