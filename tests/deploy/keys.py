"""Certificates and NATS credentials, made afresh for each run."""

import base64
import json
import os

import nkeys

from tests.deploy.tools import run


def certificates(folder):
    """The keys of a TLS Secret: an authority, and its certificate for a loopback server or a client."""
    folder.mkdir()

    def issue(name, *options):
        request = ["req", "-x509", "-nodes", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
        files = ["-keyout", folder / f"{name}.key", "-out", folder / f"{name}.crt"]
        run("openssl", *request, "-subj", f"/CN={name}", *files, *options)

    issue("ca", "-addext", "keyUsage=keyCertSign")
    signer = ["-CA", folder / "ca.crt", "-CAkey", folder / "ca.key"]
    issue("tls", *signer, "-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE")
    return {name: (folder / name).read_text() for name in ("ca.crt", "tls.crt", "tls.key")}


def _key(prefix):
    return nkeys.from_seed(bytearray(nkeys.encode_seed(os.urandom(32), prefix)))


def _jwt(kind, holder, issuer, **claims):
    def encoded(data):
        return base64.urlsafe_b64encode(data).rstrip(b"=")

    body = {"iss": issuer.public_key.decode(), "sub": holder.public_key.decode(), "iat": 1}
    parts = {"typ": "JWT", "alg": "ed25519-nkey"}, body | {"nats": {"type": kind, "version": 2, **claims}}
    signed = b".".join(encoded(json.dumps(part).encode()) for part in parts)
    return (signed + b"." + encoded(issuer.sign(signed))).decode()


def operator():
    """A server's configuration, and the credentials file of a user that it trusts."""
    owner, user = _key(nkeys.PREFIX_BYTE_OPERATOR), _key(nkeys.PREFIX_BYTE_USER)
    system, account = _key(nkeys.PREFIX_BYTE_ACCOUNT), _key(nkeys.PREFIX_BYTE_ACCOUNT)
    unlimited = dict.fromkeys(("subs", "data", "payload"), -1)
    limits = unlimited | dict.fromkeys(("conn", "disk_storage", "streams", "consumer"), -1)
    accounts = {
        system.public_key.decode(): _jwt("account", system, owner),
        account.public_key.decode(): _jwt("account", account, owner, limits=limits),
    }
    configuration = f"""
        operator: "{_jwt("operator", owner, owner)}"
        system_account: {system.public_key.decode()}
        resolver: MEMORY
        resolver_preload: {json.dumps(accounts)}
    """
    blocks = {"NATS USER JWT": _jwt("user", user, account, **unlimited), "USER NKEY SEED": user.seed.decode()}
    return configuration, "".join(
        f"-----BEGIN {name}-----\n{text}\n------END {name}------\n\n" for name, text in blocks.items()
    )
