"""Turns the access settings into a client's credentials and TLS context. No error repeats a secret."""

import re
import ssl
from pathlib import Path

from pydantic import SecretStr

from hubweave.errors import InputError, Problem
from hubweave_services.runtime.settings import BusSettings

CREDS_FILE = re.compile(
    rb"BEGIN NATS USER JWT-*\n[\w.-]+\n.*BEGIN USER NKEY SEED-*\nSU[A-Z2-7]{56}\n", re.DOTALL
)


def credentials(settings: BusSettings) -> dict[str, str | None]:
    """As options of nats-py's `connect`."""
    password = _secret("PASSWORD", settings.nats_password, settings.nats_password_file)
    if bool(settings.nats_user) != bool(password):
        given, missing = ("PASSWORD", "USER") if password else ("USER", "PASSWORD")
        raise _bad(given, f"it is set, but HUBWEAVE_NATS_{missing} is not", "Set both, or neither.")
    # nats-py would search a file without a JWT for ever.
    if settings.nats_creds and not CREDS_FILE.search(_read("CREDS", settings.nats_creds)):
        remedy = "Give the file that `nsc generate creds` writes, with Unix line endings."
        raise _bad("CREDS", "the file does not hold a user's JWT and seed", remedy)
    return {
        "token": _secret("TOKEN", settings.nats_token, settings.nats_token_file),
        "user": settings.nats_user,
        "password": password,
        "user_credentials": str(settings.nats_creds) if settings.nats_creds else None,
    }


def tls_context(settings: BusSettings) -> ssl.SSLContext | None:
    if settings.nats_tls_key and not settings.nats_tls_cert:
        raise _bad("TLS_KEY", "it is set, but HUBWEAVE_NATS_TLS_CERT is not", "Set both, or neither.")
    if not (settings.nats_tls_ca or settings.nats_tls_cert):
        return None
    try:
        context = ssl.create_default_context(cafile=settings.nats_tls_ca)
    except OSError as error:
        raise _bad("TLS_CA", f"the file cannot be used ({error})", "Give certificates as PEM.") from None
    try:
        if settings.nats_tls_cert:
            context.load_cert_chain(settings.nats_tls_cert, settings.nats_tls_key, password="")
    except OSError as error:
        remedy = "Give a PEM certificate, and its unencrypted key in HUBWEAVE_NATS_TLS_KEY."
        raise _bad("TLS_CERT", f"the certificate or its key cannot be used ({error})", remedy) from None
    return context


def _secret(name: str, value: SecretStr | None, file: Path | None) -> str | None:
    if file is None:
        return value.get_secret_value() if value else None
    if value:
        raise _bad(name, f"HUBWEAVE_NATS_{name}_FILE is set as well", "Unset one of them.")
    if text := _read(f"{name}_FILE", file).decode(errors="replace").strip():
        return text
    raise _bad(f"{name}_FILE", "the file is empty", f"Write the {name.lower()} into it.")


def _read(name: str, file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise _bad(name, f"the file cannot be read ({error.strerror})", "Let this user read it.") from None


def _bad(name: str, cause: str, remedy: str) -> InputError:
    return InputError(Problem(f"HUBWEAVE_NATS_{name}", cause, remedy))
