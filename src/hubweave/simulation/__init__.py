"""Designs under disruption."""
