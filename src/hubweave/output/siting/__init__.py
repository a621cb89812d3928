"""The sentences, files and report of a greenfield study."""
