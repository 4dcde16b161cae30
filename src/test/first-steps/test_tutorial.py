"""Runs the code of docs/tutorial.md, and holds what it prints against what the page shows."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from conftest import ROOT

PAGE = (ROOT / "docs" / "tutorial.md").read_text()
END_OF_BLOCK = "-- end of block --\n"


def test_the_page_prints_what_it_shows(client_environment, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", PAGE, re.DOTALL)
    program = tmp_path / "tutorial.py"
    program.write_text("".join(f"{code}print({END_OF_BLOCK!r}, end='')\n" for code, _ in blocks))

    done = subprocess.run(
        [sys.executable, program], env=client_environment, capture_output=True, text=True, timeout=600
    )

    assert done.returncode == 0, done.stderr
    printed = done.stdout.split(END_OF_BLOCK)[:-1]
    shown = [output for _, output in blocks]
    assert sum(map(bool, shown)) == PAGE.count("```text") > 0
    if sys.version_info[:2] == (3, 11):
        assert [trimmed(each) for each in printed] == [trimmed(each) for each in shown], done.stdout
    else:  # Docstrings differ, and with them the lesser hits.
        assert printed[shown.index(next(filter(None, shown)))].startswith("shutil.disk_usage")
        assert [len(trimmed(each)) for each in printed] == [len(trimmed(each)) for each in shown]


def test_the_packages_that_it_installs_are_the_tested_ones():
    tested = (Path(__file__).parent / "requirements.in").read_text().split()
    for package in shlex.split(re.search(r"^pip install (.*)", PAGE, re.MULTILINE)[1]):
        assert any(line.split("==")[0] == package for line in tested), package


def trimmed(text):
    return [line.rstrip() for line in text.splitlines()]
