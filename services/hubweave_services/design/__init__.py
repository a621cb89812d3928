"""The design service: one job solves one design."""
