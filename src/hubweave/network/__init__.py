"""Keeps the released path `hubweave.input.importers`."""
