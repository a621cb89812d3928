"""Users' names as tokens that are safe in subjects, IDs and file names."""

import hashlib
import re

TOKEN = re.compile(r"[A-Za-z0-9_-]{1,48}")


def token(name: str) -> str:
    """The name itself where it is safe; else its safe letters and a hash that keeps it distinct."""
    if TOKEN.fullmatch(name) and not name.startswith("-"):
        return name
    letters = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:36]
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{letters}-{digest}".lstrip("-")
