"""The manual's commands, run as they are written, print what the manual shows."""

import os
import re
import subprocess
import sys

import pytest
from pages import ROOT, Example, examples, shows
from terminal import type_in

COMPLAINT = re.compile(r'^(warning|error)\b|"error":\{|"warnings":\["', re.MULTILINE)


def follow(steps, folder):
    """A step may complain only where the page shows that it does."""
    assert {step.language for step in steps} == {"sh"}
    printed = type_in(steps, folder)
    for step, text in zip(steps, printed, strict=True):
        shown = step.shown or "..."
        assert shows(shown, text), f"{step.place} printed:\n{text}"
        assert COMPLAINT.findall(text) == COMPLAINT.findall(shown), f"{step.place} said:\n{text}"
    return printed


def readme_parts():
    """The commands that use the reader's own server, and the demo, which starts another."""
    steps = [step for step in examples("README.md") if step.language == "sh"]
    demo = next(n for n, step in enumerate(steps) if step.code.startswith("klog demo"))
    return steps[:demo], steps[demo:]


def test_the_readme_leads_from_a_question_to_a_served_prediction(tmp_path):
    follow(readme_parts()[0], tmp_path)


def test_the_readmes_demo_says_where_its_console_is(tmp_path):
    printed = follow(readme_parts()[1], tmp_path)
    assert "http://127.0.0.1:7341/" in printed[0]


def test_the_tutorial(tmp_path):
    follow(examples("docs/tutorial.md"), tmp_path)


def test_the_page_on_questions(tmp_path):
    follow(examples("docs/questions.md"), tmp_path)


def test_the_page_on_recommendations(tmp_path):
    follow(examples("docs/recommendations.md"), tmp_path)


@pytest.mark.parametrize("name", ["questions", "recommendations"])
def test_the_questions_in_a_table_can_be_asked(tmp_path, name):
    page = (ROOT / f"docs/{name}.md").read_text()
    questions = re.findall(r"^\| `([a-z]+\(.* for .*)` \|", page, re.MULTILINE)
    assert len(questions) > 1
    ask = 'klog ask "{}" examples/roastery --rounds 5\n'
    follow([Example(text, "sh", ask.format(text)) for text in questions], tmp_path)


def test_the_examples_own_readme(tmp_path):
    follow(examples("examples/README.md"), tmp_path)


def test_the_python_page():
    steps = [step for step in examples("docs/python.md") if step.language == "python"]
    run = subprocess.run(
        [sys.executable, "-W", "error::UserWarning", "-c", "".join(step.code for step in steps)],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": "client/python/src"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stderr
    assert shows("".join(step.shown or "..." for step in steps), run.stdout), run.stdout


@pytest.mark.parametrize(
    "page",
    [
        "```sh\necho 0.83\n```\n\n```text\n... 0.90\n```",
        "```sh\necho one; echo two\n```\n\n```text\none\n```",
        "```sh\nklog no-such-command\n```",
        "```sh\necho 'warning: unshown'\n```",
        "```text\nklog --version\n```",
    ],
)
def test_a_page_that_is_wrong_is_noticed(tmp_path, page):
    (tmp_path / "page.md").write_text(page)
    with pytest.raises(AssertionError):
        follow(examples(tmp_path / "page.md"), tmp_path)
