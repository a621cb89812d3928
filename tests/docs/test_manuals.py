"""The manuals' examples work, and their reference tables leave nothing out."""

import dataclasses
import inspect
import re

import pytest
import typer.main
import yaml

import hubweave
from hubweave.example import write_example
from hubweave.input.campaigns.flags import Flags
from hubweave.input.fields import FIELDS
from hubweave.input.options import ReadingOptions
from hubweave.model.campaign import DesignSettings, Reinforcement
from hubweave.model.distributions import Distribution
from hubweave_cli.main import app
from tests.builders import design_using
from tests.docs.pages import PAGES, page, snippets, undocumented

pytestmark = pytest.mark.slow


@pytest.fixture
def example(tmp_path, monkeypatch):
    write_example(tmp_path, large=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("snippet", snippets("yaml"), ids=range(len(snippets("yaml"))))
def test_each_campaign_snippet_is_read_and_its_disruptions_strike(example, snippet):
    networks = "" if snippet.startswith("networks:") else "networks: [europe]\n"
    (example / "snippet.yaml").write_text(networks + snippet, encoding="utf-8")
    campaign, _ = hubweave.read_campaign("snippet.yaml")
    (network,) = campaign.networks
    design = design_using(network)
    for disruption in campaign.disruptions:
        assert any(hubweave.replay(network, design, disruption, run).failures for run in range(10))


def test_each_json_snippet_is_a_network_that_meets_its_demand(tmp_path):
    assert snippets("json")
    for snippet in snippets("json"):
        (tmp_path / "net.json").write_text(snippet, encoding="utf-8")
        assert hubweave.read_campaign(tmp_path / "net.json")[1] == ()


def test_the_python_snippets_run_in_order(example):
    names = {}
    for snippet in snippets("python"):
        exec(snippet, names)
    assert names["design"].variant == "reinforced"


def test_each_distribution_is_shown_in_a_valid_form():
    shown = [yaml.safe_load(text) for text in re.findall(r"`(\{\w+: [^`]*\})`", page("campaigns"))]
    assert {kind for law in shown for kind in Distribution(**law).model_dump()} == set(
        Distribution.model_fields
    )


def test_every_campaign_key_flag_and_command_is_documented():
    models = [getattr(hubweave, name) for name in ("Campaign", "Disruption", "Event", "Horizon", "Region")]
    keys = [key for model in (*models, DesignSettings, Reinforcement) for key in model.model_fields]
    flags = ["--" + flag.name.replace("_", "-") for flag in dataclasses.fields(Flags)]
    assert undocumented([*keys, *flags, *typer.main.get_command(app).commands], "campaigns") == []


def test_every_field_and_reading_setting_is_documented():
    fields = [field for kind in FIELDS.values() for field in kind]
    assert undocumented([*fields, *ReadingOptions.model_fields], "input") == []


def test_every_public_name_and_parameter_is_documented():
    functions = filter(inspect.isfunction, (getattr(hubweave, name) for name in hubweave.__all__))
    parameters = {name for function in functions for name in inspect.signature(function).parameters}
    assert (
        undocumented([*hubweave.__all__, *parameters - {"flags", "options", "max_distance"}], "python") == []
    )


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"
