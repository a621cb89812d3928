"""The flows of several products on given sites and lanes."""
