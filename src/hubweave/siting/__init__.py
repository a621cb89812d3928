"""Greenfield analysis: where sites should go, given only the customers."""
