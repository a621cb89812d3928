"""Makes the passwords of the Compose deployment at its first start, and keeps them from then on."""

import secrets
import sys
from pathlib import Path


def write(path: Path, text: str) -> None:
    """Whole or not at all. Other users may read it, for Grafana is one: the volume is what keeps it private."""
    path.parent.mkdir(exist_ok=True)
    scratch = path.with_suffix(".new")
    scratch.write_text(text)
    scratch.chmod(0o644)
    scratch.replace(path)


def password(path: Path) -> str:
    if not path.exists():
        write(path, secrets.token_hex(24))
    return path.read_text().strip()


def main(folder: Path) -> None:
    password(folder / "grafana/admin")
    lines = (
        f"{user.upper()}_PASSWORD: '{password(folder / 'nats' / user)}'\n"
        for user in ("services", "subscriber")
    )
    write(folder / "nats/passwords.conf", "".join(lines))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
