"""Keeps compiled kernels on disk, each under a digest of all that went into it."""
