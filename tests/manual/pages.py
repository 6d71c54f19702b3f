"""The project's Markdown files, as a reader's browser would understand them."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[2]


def project_files():
    """What a clone holds, and new files that git does not ignore."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    return sorted(name for name in names if (ROOT / name).is_file())


def tokens(path):
    return MarkdownIt("commonmark").enable("table").parse(path.read_text())


def links(parsed):
    """Where the links and the images among some tokens lead."""
    spans = (span for token in parsed for span in token.children or [])
    addresses = (span.attrs.get("href") or span.attrs.get("src") for span in spans)
    return [address for address in addresses if address]


def anchors(path):
    """The headings' anchors, by GitHub's rule."""
    parsed, found = tokens(path), []
    for opening, inline in zip(parsed, parsed[1:], strict=False):
        if opening.type == "heading_open":
            text = "".join(span.content for span in inline.children)
            found.append(re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-"))
    repeats = (found[:index].count(anchor) for index, anchor in enumerate(found))
    return [f"{anchor}-{n}" if n else anchor for anchor, n in zip(found, repeats, strict=True)]


@dataclass
class Example:
    """A block of code, and the `text` block right below it that shows what it prints."""

    place: str
    language: str
    code: str
    shown: str | None = None


def examples(page):
    found, previous = [], None
    for token in tokens(ROOT / page):
        if token.type == "fence":
            if token.info == "text" and previous == "fence":
                found[-1].shown = token.content
            else:
                found.append(Example(f"{page}:{token.map[0] + 1}", token.info, token.content))
        previous = token.type
    return found


def shows(shown, printed):
    """Whether a page shows what was printed. In the page, `...` stands for anything."""

    def trimmed(text):
        return "\n".join(line.rstrip() for line in text.strip("\n").splitlines())

    pattern = ".*".join(map(re.escape, re.split(r"\s*\.\.\.\s*", trimmed(shown))))
    return re.fullmatch(pattern, trimmed(printed), re.DOTALL) is not None
