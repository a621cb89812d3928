"""The decision: `record` makes it, once for each network, and `text` words it."""
