"""Basic and hyperconnected designs: models, search and bounds."""
