"""Every way of logging in, and that no secret shows."""

import secrets
from contextlib import contextmanager

import psutil
import pytest

from hubweave import InputError
from hubweave_services.runtime.credentials import credentials, tls_context
from hubweave_services.runtime.settings import BusSettings
from tests.deploy.keys import certificates, operator
from tests.deploy.release import Release, render
from tests.deploy.tools import CHART
from tests.services.platform import forked_hubweave

pytestmark = pytest.mark.slow

POD = "hubweave-aggregator"


class ExternalRelease(Release):
    def container_at(self, host, port):
        return "external" if host == "nats.bus.svc" else None


@contextmanager
def on_external_server(folder, method):
    """The chart's aggregator, on a server that wants a client certificate and the given login."""
    word, tls = f"w{secrets.token_hex(12)}", certificates(folder / "tls")
    trust, creds = operator()
    login, secret = {
        "token": (f"authorization {{token: {word}}}", {"token": f"{word}\n"}),
        "password": (f"authorization {{user: me, password: {word}}}", {"user": "me", "password": word}),
        "creds": (trust, {"user.creds": creds}),
    }[method]
    settings = f"externalNats.auth.method={method},externalNats.streamReplicas=1,settings.dataMaxSize=64Mi"
    manifests = render("--values", CHART / "ci/external-values.yaml", "--set", settings)
    with ExternalRelease(
        folder, manifests, {"bus-user": secret, "bus-ca": tls, "bus-client": tls}
    ) as release:
        (folder / "external.conf").write_text(f"""
            listen: "127.0.0.1:{release.ports["external", 4222]}"
            http: "127.0.0.1:{release.ports["external", 8222]}"
            jetstream {{store_dir: "{folder}/store"}}
            tls {{
                cert_file: "{folder}/tls/tls.crt", key_file: "{folder}/tls/tls.key"
                ca_file: "{folder}/tls/ca.crt", verify: true
            }}
            {login}
        """)
        release.launch("external", ["nats-server", f"--config={folder}/external.conf"], {}, ["/none"])
        release.wait_until_answers("external", 8222, "/healthz")
        service = release.start(POD)
        release.wait_until_ready(POD)
        yield service.environment


@pytest.mark.parametrize("method", ["token", "password", "creds"])
def test_services_and_commands_log_in(tmp_path, method):
    with on_external_server(tmp_path, method) as environment:
        assert forked_hubweave("status", "--json", environment=environment).stdout.strip() == "[]"
        unset = {f"HUBWEAVE_NATS_{name}": "" for name in ("TOKEN_FILE", "USER", "PASSWORD_FILE", "CREDS")}
        assert "refused the credentials" in forked_hubweave("status", environment=environment | unset).stderr


def test_tls_that_fails_is_explained(tmp_path):
    certificates(tmp_path / "other")
    with on_external_server(tmp_path, "token") as environment:
        for change in ({"CA": str(tmp_path / "other/ca.crt")}, {"CERT": "", "KEY": ""}):
            variables = {f"HUBWEAVE_NATS_TLS_{name}": value for name, value in change.items()}
            done = forked_hubweave("status", environment=environment | variables)
            assert done.returncode == 1
            assert "HUBWEAVE_NATS_TLS_CERT" in done.stderr


def test_a_client_that_wants_tls_does_not_settle_for_less(compose, tmp_path):
    certificates(tmp_path / "tls")
    wanted = {"HUBWEAVE_NATS_TLS_CA": str(tmp_path / "tls/ca.crt")}
    assert "TLS failed" in forked_hubweave("status", environment=compose.environment | wanted).stderr


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"user": "me"}, "PASSWORD is not"),
        ({"password": "hush"}, "USER is not"),
        ({"token": "hush", "token_file": "junk"}, "TOKEN_FILE is set as well"),
        ({"token_file": "empty"}, "TOKEN_FILE: the file is empty"),
        ({"creds": "junk"}, "CREDS: the file does not hold"),
        ({"tls_ca": "junk"}, "TLS_CA"),
        ({"tls_cert": "junk"}, "TLS_CERT"),
        ({"tls_key": "junk"}, "TLS_CERT is not"),
    ],
)
def test_bad_access_settings_are_named(tmp_path, monkeypatch, given, named):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "junk").write_text("hush")
    (tmp_path / "empty").write_text("\n")
    settings = BusSettings(**{f"nats_{name}": value for name, value in given.items()})
    with pytest.raises(InputError, match=named) as caught:
        credentials(settings), tls_context(settings)
    assert "hush" not in str(caught.value)


def test_no_secret_reaches_a_log_a_result_or_an_argument(shipped, tmp_path):
    deployment = shipped.deployment
    passwords = [deployment.password(user) for user in ("services", "subscriber")]
    passwords += getattr(deployment, "secrets", {}).get("hubweave-nats", {}).values()
    in_url = {"HUBWEAVE_NATS_URL": shipped.url.replace("://", f"://services:{passwords[0]}@")}
    in_url |= {"HUBWEAVE_NATS_USER": "", "HUBWEAVE_NATS_PASSWORD_FILE": ""}
    done = forked_hubweave(
        "results", shipped.campaign, "--out", tmp_path, environment=shipped.environment | in_url
    )
    assert done.returncode == 0, done.stderr

    files = [*deployment.folder.glob("*.log"), *(path for path in tmp_path.rglob("*") if path.is_file())]
    places = {path: path.read_text(errors="replace") for path in files} | {
        "output": done.stdout + done.stderr
    }
    for name, process in deployment.processes.items():
        if process.is_alive:
            places[name] = " ".join([*process.command, *psutil.Process(process.popen.pid).cmdline()])
    assert [place for place, text in places.items() if any(password in text for password in passwords)] == []
