"""Every module and name that a release's manual shows can still be imported."""

import re
from pkgutil import resolve_name

import pytest

from tests.compatibility.installation import RELEASES, source_of

PATH = r"hubweave\w*(?:\.\w+)+(?![.\w])"  # A subject goes on, with a wildcard.


def names_in(manual):
    yield from re.findall(rf"(?<![\w/.-]){PATH}", manual)
    for module, names in re.findall(r"^from (hubweave\S*) import (.+)", manual, flags=re.MULTILINE):
        yield from (f"{module}.{name}" for name in names.split(", "))
    for names, module in re.findall(rf"In Python they are([^.]+)\sin\s`({PATH})`", manual):
        yield from (f"{module}.{name}" for name in re.findall(r"`(\w+)`", names))
    for table in re.findall(r"^\| (?:Function|Class) \|.*\n((?:\|.*\n)+)", manual, flags=re.MULTILINE):
        for row in table.splitlines():
            yield from (f"hubweave.{name}" for name in re.findall(r"`(\w+)[(`]", row.split("|")[1]))


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.version)
def test_every_name_in_an_old_manual_imports(release, tmp_path):
    source = source_of(release.commit, tmp_path)
    pages = (source / "README.md", *source.glob("docs/*.md"))
    names = {name for page in pages for name in names_in(page.read_text(encoding="utf-8"))}
    assert names >= {"hubweave.paper_table", "hubweave.InputError", "hubweave.network.importers.import_ap"}
    for name in sorted(names):
        resolve_name(name)
