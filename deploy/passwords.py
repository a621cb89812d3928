"""Makes the passwords of the Compose deployment at its first start, and keeps them from then on."""

import secrets
import sys
from pathlib import Path


def make_password(path: Path) -> None:
    """Whole or not at all. Other users may read it, for Grafana is one: the volume is what keeps it private."""
    path.parent.mkdir(exist_ok=True)
    scratch = path.with_suffix(".new")
    scratch.write_text(secrets.token_hex(24))
    scratch.chmod(0o644)
    scratch.replace(path)


if __name__ == "__main__":
    for name in ("nats/services", "nats/subscriber", "grafana/admin", "gateway/nats", "gateway/token"):
        if not (file := Path(sys.argv[1], name)).exists():
            make_password(file)
