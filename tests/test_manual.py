"""The examples of the README and the manual run: a page's blocks in order, in one folder and namespace."""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
#: This example needs public data, so only its flags are checked. The model's own tests read that file.
ONLY_PARSED = "puget-sound"


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


def run_shell(block, command):
    for line in re.split(r"\n|&&", block.replace("\\\n", " ")):
        match shlex.split(line, comments=True):
            case ["cd", folder]:
                os.chdir(folder)
            case ["wardrop", *arguments]:
                finished = command(*arguments, *["--help"] * (ONLY_PARSED in line))
                assert finished.status == 0, f"{line}\n{finished.err}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, command, tmp_path, monkeypatch, recwarn):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    namespace = {"__name__": "example"}
    for language, block in blocks(page):
        if language == "python":
            exec(block, namespace)
        else:
            run_shell(block, command)
    assert [str(warning.message) for warning in recwarn] == []


def test_a_wrong_flag_is_noticed_where_a_command_is_only_parsed(command):
    with pytest.raises(AssertionError):
        run_shell("wardrop park-and-ride size puget-sound.csv --no-such-flag", command)
