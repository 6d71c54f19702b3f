"""Every link within the project leads somewhere, and the README leads to every page."""

from urllib.parse import unquote, urlsplit

import pytest
from pages import ROOT, anchors, links, project_files, tokens

PAGES = [name for name in project_files() if name.endswith(".md")]


def is_broken(page, address):
    parts = urlsplit(address)
    if parts.scheme:
        return False
    target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
    if not (target.is_relative_to(ROOT) and target.exists()):
        return True
    return bool(parts.fragment) and unquote(parts.fragment) not in anchors(target)


@pytest.mark.parametrize("name", PAGES)
def test_links_and_anchors_resolve(name):
    page = ROOT / name
    assert [address for address in links(tokens(page)) if is_broken(page, address)] == []


@pytest.mark.parametrize("address", ["docs/none.md", "#none", "docs/api.md#none", ".."])
def test_a_broken_link_is_noticed(address):
    assert is_broken(ROOT / "README.md", address)


def test_the_readmes_table_lists_every_page():
    parsed = tokens(ROOT / "README.md")
    cells = [cell for tag, cell in zip(parsed, parsed[1:], strict=False) if tag.type == "td_open"]
    assert sorted(links(cells)) == [name for name in PAGES if name.startswith("docs/")]
