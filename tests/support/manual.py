"""The pages of the manual, and the fenced blocks in them."""

import re
import shlex
import textwrap

from tests.support.studies import ROOT

PAGES = sorted(
    path.relative_to(ROOT).as_posix()
    for path in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
)
SHELLS = ("sh", "bash", "console")
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
PROMPT = re.compile(r'^\$ ((?:[^"\n]|"[^"]*")*)\n((?:(?!\$ ).*\n)*)', re.MULTILINE)
"""A command in a console, whose quotations may span lines, and its output."""


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    """The language and the text of each block, in order."""
    return [(language, textwrap.dedent(text)) for _, language, text in FENCE.findall(text_of(page))]


def commands(language, text):
    """The words of each command in a shell block. In a console, the rest is output."""
    lines = text.replace("\\\n", " ").splitlines()
    if language == "console":
        lines = [command for command, _ in PROMPT.findall("\n".join(lines) + "\n")]
    pending = ""
    for line in lines:
        pending += line + "\n"
        try:
            words = shlex.split(pending, comments=True)
        except ValueError:  # a quotation that goes on in the next line
            continue
        pending = ""
        if words:
            yield words
    assert not pending, f"a quotation is not closed: {pending}"


def runs_an_example(words):
    """test_walkthroughs.py runs such a command, and compares what it prints with its page."""
    return any(word.startswith("examples/") for word in words)
