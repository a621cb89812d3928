"""Who gets in, where paths may lead, and how much may be sent."""

import http.client
import io
import re
import zipfile

import httpx
import psutil
import pytest

from hubweave.limits import MAX_FILE_BYTES
from hubweave_services.gateway.settings import MAX_FILES, MAX_TEXT_BYTES, MAX_ZIP_ENTRIES
from tests.services.platform import clean_environment, forked_hubweave
from tests.workbench.gateway import TABLES


@pytest.fixture
def visitor(gateway):
    with httpx.Client(base_url=gateway.origin, timeout=200, trust_env=False) as client:
        yield client


@pytest.fixture
def routes(api):
    described = [
        (method.upper(), re.sub(r"{\w+}", "none", path))
        for path, methods in api.get("/openapi.json").json()["paths"].items()
        for method in methods
    ]
    assert len(described) > 20
    return [*described, *(("GET", path) for path in ("/", "/page/main.js", "/api/v1/openapi.json", "/docs"))]


def test_every_route_wants_the_token_and_a_known_host(gateway, visitor, routes):
    bearer = {"authorization": f"Bearer {gateway.token}"}
    for method, path in routes:
        for headers in ({}, {"authorization": "Bearer wrong"}, {"cookie": f"hubweave-1={gateway.token}"}):
            assert visitor.request(method, path, headers=headers).status_code == 401, path
        if path != "/":
            assert visitor.request(method, path, params={"token": gateway.token}).status_code == 401, path
        refused = visitor.request(method, path, headers=bearer | {"host": "other.example"})
        assert (refused.status_code, "HUBWEAVE_GATEWAY_HOSTS" in refused.text) == (403, True), path
    assert [visitor.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 200]


def test_the_cookie_writes_only_from_the_workbenchs_own_page(gateway, visitor, routes):
    page = visitor.get(gateway.address)
    port = gateway.origin.rpartition(":")[2]
    assert page.headers["set-cookie"] == f"hubweave-{port}={gateway.token}; Path=/; HttpOnly; SameSite=Strict"
    assert page.headers["content-security-policy"].startswith("default-src 'self';")
    foreign = [{}, {"origin": "http://127.0.0.1:1"}, {"origin": "null"}, {"sec-fetch-site": "same-site"}]
    for method, path in routes:
        for headers in foreign if method != "GET" else ():
            assert visitor.request(method, path, headers=headers).status_code == 403, (path, headers)
    for headers in ({"origin": gateway.origin}, {"sec-fetch-site": "same-origin"}):
        assert visitor.delete("/api/v1/studies/none", headers=headers).status_code == 404


def test_a_deployed_gateway_does_not_start_without_a_token():
    done = forked_hubweave("serve", "gateway", environment=clean_environment(HUBWEAVE_GATEWAY_TOKEN="short"))
    assert (done.returncode, "HUBWEAVE_GATEWAY_TOKEN" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    "path",
    [
        "%2e%2e/files/a.csv",
        ".trash/files/a.csv",
        "names/files/%2e%2e%2fa.csv",
        "names/files/..%5ca.csv",
        "names/files/%2fa.csv",
        "names/files/.study.json",
        "names/files/a%00.csv",
        "names/files/runs/1/run.json",
    ],
)
def test_a_name_cannot_leave_its_study(gateway, api, path):
    before = set(gateway.folder.parent.rglob("a.csv"))
    assert api.put(f"/studies/{path}", content="id\n").status_code in (409, 422)
    assert set(gateway.folder.parent.rglob("a.csv")) == before
    assert not (gateway.folder / "names").exists()


@pytest.mark.parametrize(
    "networks",
    [
        "[../private]",
        "{path: '..\\private'}",
        "['FOLDER/private']",
        "[link]",
        "[{path: ., places: ../private/hubs.csv}]",
    ],
)
def test_a_campaign_file_cannot_reach_outside_its_study(gateway, api, networks):
    api.study("private")
    text = f"networks: {networks.replace('FOLDER', str(gateway.folder))}"
    study = api.study("reaching", TABLES | {"campaign.yaml": text})
    if not (link := gateway.folder / "reaching/link").exists():
        link.symlink_to(gateway.folder / "private")
    assert "outside the study" in api.get(f"{study}/check").json()["problems"][0]
    for refused in (api.post(f"{study}/runs"), api.post(f"{study}/greenfield", json={"count": [1]})):
        assert (refused.status_code, "outside the study" in refused.text) == (422, True)
    assert api.get(f"{study}/files/link/hubs.csv").status_code == 422


def zipped(files, stated_size=None):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name in files:
            archive.writestr(name, "id\n")
        archive.filelist[0].file_size = stated_size or 3
    return data.getvalue()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (zipped(["b.csv", "../a.csv"]), "cannot be the name"),
        (zipped(["b.csv", "c/../../a.csv"]), "cannot be the name"),
        (zipped(["/a.csv"]), "cannot be the name"),
        (zipped(["a.csv"], stated_size=2 * 10**9), "1,000 MB"),
        (zipped(f"{n}.csv" for n in range(MAX_FILES + 1)), "200 files"),
        (zipped(f"runs/{n}" for n in range(MAX_ZIP_ENTRIES + 1)), "5,000 entries"),
        (b"no zip", "is no zip"),
    ],
    ids=range(7),
)
def test_a_bad_zip_makes_no_study(gateway, api, body, cause):
    refused = api.put("/studies/zipped/zip", content=body)
    assert (refused.status_code, cause in refused.text) == (422, True), refused.text
    assert not (gateway.folder / "zipped").exists()
    assert not list(gateway.folder.parent.rglob("a.csv"))


def test_too_large_an_upload_is_refused_before_any_of_it_is_sent(gateway):
    connection = http.client.HTTPConnection(gateway.origin.removeprefix("http://"), timeout=200)
    headers = {"authorization": f"Bearer {gateway.token}", "content-length": str(MAX_FILE_BYTES + 1)}
    connection.request("PUT", "/api/v1/studies/large/files/a.csv", headers=headers)
    answer = connection.getresponse()
    assert (answer.status, b"200 MB" in answer.read()) == (413, True)
    connection.close()


def test_a_body_of_no_stated_length_is_cut_off_at_the_limit(api):
    refused = api.post("/studies", content=iter([b" " * MAX_TEXT_BYTES, b" "]))
    assert (refused.status_code, "2 MB" in refused.text) == (413, True)


@pytest.mark.slow
def test_an_endless_upload_is_cut_off_without_being_held_in_memory(gateway, api):
    port = int(gateway.origin.rpartition(":")[2])
    api.get("/studies")
    server = next(
        child
        for child in psutil.Process(gateway.process.pid).children()
        if any(one.laddr.port == port and one.raddr for one in child.net_connections())
    )
    before, most = server.memory_info().rss, []

    def megabytes():
        for _ in range(MAX_FILE_BYTES // 10**6):
            most.append(server.memory_info().rss)
            yield b"0" * 10**6
        yield b"0"

    assert api.put("/studies/endless upload/files/a.csv", content=megabytes()).status_code == 413
    assert max(most) - before < MAX_FILE_BYTES / 4
    assert not (gateway.folder / "endless upload").exists()
    assert not list((gateway.folder / ".workbench/scratch").iterdir())


def test_a_study_takes_only_so_many_files(gateway, api):
    study = api.study("crowded")
    for number in range(MAX_FILES - 3):
        (gateway.folder / f"crowded/{number}.txt").touch()
    assert api.put(f"{study}/files/more.csv", content="id\n").status_code == 413
    assert api.put(f"{study}/files/hubs.csv", content="id\n").status_code == 200


def test_an_uploaded_page_is_only_a_download(api):
    answer = api.get(api.study("paged", {"report.html": "<p>"}) + "/files/report.html")
    assert answer.headers["content-disposition"].startswith("attachment")
    assert answer.headers["content-security-policy"].startswith("sandbox")
