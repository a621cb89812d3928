"""The manual's pages, and the code blocks in them."""

import re

from tests.shared_data import ROOT

DOCS = ROOT / "docs"
PAGES = (ROOT / "README.md", *sorted(DOCS.glob("*.md")))
USER_PAGES = (
    "guide",
    "input",
    "campaigns",
    "cases",
    "results",
    "report",
    "python",
    "method",
    "stock",
    "products",
    "reinforcement",
)


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def blocks(name):
    """Each fenced block's language and text."""
    return re.findall(r"^```(\w+)\n(.*?)^```$", page(name), flags=re.MULTILINE | re.DOTALL)


def snippets(language):
    return [text for name in USER_PAGES for kind, text in blocks(name) if kind == language]


def undocumented(words, name):
    """The words that the page does not show as code."""
    shown = " ".join(re.findall(r"`([^`\n]+)`", page(name)))
    return [word for word in words if not re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", shown)]
