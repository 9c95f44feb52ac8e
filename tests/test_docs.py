"""The code in the README, the docs and the examples runs, and what they point to exists."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import reciprocity.agents
import reciprocity.batch
import reciprocity.model
import reciprocity.plots
from reciprocity.cli.app import app
from reciprocity.model.parameters import SPECS

ROOT = Path(__file__).parent.parent
PAGES = {str(page.relative_to(ROOT)): page for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]}
TEXTS = {name: page.read_text(encoding="utf-8") for name, page in PAGES.items()}


def blocks(text, language):
    """Return each block with the note before it: nothing, "not run", or "file: NAME"."""
    return re.findall(rf"^(?:<!-- (.*?) -->\n+)?```{language}\n((?:.*\n)*?)```", text, re.MULTILINE)


def run_python(*arguments, folder):
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "page", [name for name, text in TEXTS.items() if any(not note for note, _ in blocks(text, "python"))]
)
@pytest.mark.end_to_end
def test_python_blocks_run(page, tmp_path):
    for note, code in blocks(TEXTS[page], r"\w+"):
        if note.startswith("file: "):
            (tmp_path / note.removeprefix("file: ")).write_text(code, encoding="utf-8")
    script = "\n".join(code for note, code in blocks(TEXTS[page], "python") if not note)
    (tmp_path / "page.py").write_text(script, encoding="utf-8")
    run_python("page.py", folder=tmp_path)


def test_commands_have_the_flags_that_the_docs_show():
    commands = typer.main.get_command(app).commands
    lines = [line for text in TEXTS.values() for _, code in blocks(text, "sh") for line in code.splitlines()]
    calls = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("reciprocity ")]
    assert {name for name, *_ in calls} == set(commands)
    for name, *arguments in calls:
        commands[name].make_context(name, arguments)


def anchors(page):
    """Return the anchors that GitHub gives the page's headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', TEXTS[page]):
        target = PAGES[page].parent / path if path else PAGES[page]
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_reference_names_every_parameter_and_public_name():
    assert [name for name in SPECS if f"| `{name}` |" not in TEXTS[str(Path("docs/reference/parameters.md"))]] == []
    names = [
        name
        for package in (reciprocity.agents, reciprocity.model, reciprocity.batch, reciprocity.plots)
        for name in package.__all__
    ]
    reference = "".join(text for page, text in TEXTS.items() if Path(page).parent.name == "reference")
    assert [name for name in names if not re.search(rf"[`.]{name}\b", reference)] == []


def test_the_example_of_both_ways_to_extend(tmp_path):
    printed = run_python(str(ROOT / "examples" / "my_strategies.py"), folder=tmp_path)
    assert "holds Forgiver(forgiveness=" in printed
    assert "holds MemoryOne(" in printed
