"""The importers, at their released path."""

from hubweave.input.importers import import_ap, import_orlib

__all__ = ["import_ap", "import_orlib"]
