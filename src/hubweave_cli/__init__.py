"""The `hubweave` command and the local launcher."""
