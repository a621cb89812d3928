"""The cheapest flows on given sites and lanes."""
