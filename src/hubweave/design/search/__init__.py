"""A compiled search on flows and hubs: it finds good designs early, and proves nothing."""
