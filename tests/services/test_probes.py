import subprocess
import sys

from tests.deploy.tools import ROOT, unavailable
from tests.services import namespaces

PROBE = """
from hubweave_services.runtime.monitoring import Monitor
from tests.deploy.deployment import get
from tests.services.namespaces import raise_loopback

raise_loopback()
Monitor("design").serve("::", 9100)
print([get(f"http://{host}:9100/healthz") for host in ("[::1]", "127.0.0.1")])
"""


def test_the_address_that_the_image_and_the_chart_listen_on_answers_both_families():
    if reason := namespaces.why_not():
        unavailable(reason)
    answers = subprocess.check_output(
        [*namespaces.ISOLATED, sys.executable, "-c", PROBE], cwd=ROOT, text=True
    )
    assert answers.strip() == str(["ok\n"] * 2)
    for file, setting in (
        ("deploy/Dockerfile", "=::"),
        ("charts/hubweave/templates/settings.yaml", ': "::"'),
    ):
        assert f"HUBWEAVE_METRICS_HOST{setting}" in (ROOT / file).read_text()
