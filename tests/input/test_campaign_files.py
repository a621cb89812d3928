import pytest

from hubweave import Disruption, read_campaign, run_campaign, weak_points, write_results
from hubweave.input.checks.campaign import check_campaign
from hubweave.input.checks.disruption import check_disruption
from hubweave.input.writing import network_json
from tests.builders import design_using
from tests.input.files import LISTED, NUMBERED, PLACED, refusal


def what_if(event):
    return f"disruptions: [{{events: [{{{event}, recovery_time: 2}}]}}]"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run: 5", "line 2, run: unknown key 'run'. Did you mean 'runs'?"),
        ("design: {time_limit:3}", "Put a space after the colon"),
        ("design:\n\thubs: 3", "line 3: broken YAML"),
        ("seed:\xa01\nruns: 5", "Line 2 has a no-break space"),
        ("seed: 1\nseed: 2", "line 3: the key 'seed' is given twice"),
        ("units: Containers", "Did you mean 'containers'?"),
        ("decimal: comma", "Put it beside that network's path: `networks: [{path: FILE, decimal: ...}]`"),
        ("design: {reinforce: {against: floods}}", "no disruption named 'floods'"),
        ("disruptions: [{target: hubs}, {target: hubs, count: 1}]", "'hubs' is used twice"),
        ("disruptions: [{target: hubs, loss: 40}]", "loss is a share of capacity"),
        (
            "disruptions: [{target: hubs, count: 1, probability: 0.1}]",
            "only one of count, probability and region",
        ),
        (
            "disruptions: [{target: hubs, probability: network}]",
            "none of the hubs of the network 'net' has a",
        ),
        (
            "disruptions: [{region: {at: Z, radius: 5}}]",
            "disruptions[0].region: the network 'net' has no node 'Z'",
        ),
        ("disruptions: [{region: {x: 1, y: 1, radius: 5}}]", "Give it as lat and lon"),
        (what_if("hub: H11"), "events[0]: the network 'net' has no hub 'H11'. Did you mean 'H1'?"),
        (what_if("hub: S1"), "That is a supplier"),
        (what_if("lane: [C1, H1]"), "Swap its ends"),
        (what_if("lane: [H1, C1], loss: 0.5"), "has no capacity in the network 'net', so it cannot lose 0.5"),
        (what_if("customer: C1"), "a customer takes a surge"),
    ],
)
def test_one_slip_gives_one_problem(desk, text, message):
    (line,) = refusal(desk.campaign, text).splitlines()
    assert message in line


def test_settings_events_and_shortages_are_reported_together(desk):
    tables = PLACED | {"suppliers": "id,lat,lon,supply\nS1,51.9,4.5,20\n"}
    runs, supply, event = refusal(desk.campaign, f"runs: many\n{what_if('hub: Z')}", tables).splitlines()
    assert "runs: 'many'" in runs
    assert "too little supply" in supply
    assert "has no hub 'Z'" in event


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("precision: 0.01", "The precision has no effect"),
        ("design: {reinforce: {against: lanes, budget: 50}}", "For 50%, give 0.5"),
        ("shortage_cost: 5", "also needs a `rate`"),
        ("disruptions: [{target: hubs, rate: 2}]", "also needs `shortage_cost`"),
        ("disruptions: [{target: lanes, loss: 0.3}]", "a lane that fails is shut"),
        ("disruptions: [{target: hubs, recovery_time: network}]", "the default distribution is used"),
    ],
)
def test_a_setting_that_will_not_do_what_was_meant_gets_a_note(desk, text, note):
    _, (found,) = desk.campaign(text)
    assert note in found


def test_hubs_without_capacities_are_said_to_shrug_off_partial_losses(desk):
    tables = PLACED | {"hubs": "id,lat,lon\nH1,51.4,6.8\n"}
    assert "shuts a failing hub" in desk.campaign("", tables)[1][0]
    assert desk.campaign("disruptions: [{target: [hubs, lanes], loss: 1}]", tables)[1] == ()


def test_ids_in_yaml_stay_text(desk):
    campaign, _ = desk.campaign(what_if("lane: [007, 12]"), LISTED)
    assert campaign.disruptions[0].events[0].lane == ("007", "12")


def test_accents_match_however_they_are_stored(desk):
    apart = "Ko\u0308ln"
    folder = desk.folder(LISTED)
    folder.rename(folder.with_name(apart))
    file = folder.with_name("campaign.yaml")
    file.write_text(f"networks: [.\\{apart}]\n{what_if(f'supplier: {apart}')}", encoding="utf-8")
    assert read_campaign(file)[0].disruptions[0].events[0].supplier == "Köln"


def test_an_event_on_a_renamed_customer_is_told_the_new_id(desk):
    tables = NUMBERED | {"lanes": "from,to,rate\n1,1,2\n1,2,3\n"}
    assert "Use its ID, 'customer-2'" in refusal(desk.campaign, what_if("customer: 2, surge: 1"), tables)


def test_the_python_checks_name_the_disruption_and_the_network(desk):
    campaign, _ = desk.campaign("", LISTED)
    message = refusal(check_disruption, campaign.networks[0], Disruption(name="storm", region={"radius": 5}))
    assert message.startswith("disruption 'storm', region: a region needs coordinates")
    twice = campaign.model_copy(update={"networks": campaign.networks * 2})
    assert "2 networks are called 'net'" in refusal(check_campaign, twice)


def test_weak_points_checks_its_units(desk):
    network = desk.network(LISTED)
    assert "Did you mean 'containers'?" in refusal(
        weak_points, network, design_using(network), units="container"
    )


def test_flags_override_the_file(desk):
    text = "runs: 9\ndesign: {gap: 0.1, reinforce: {against: lanes}}"
    campaign, notes = desk.campaign(text, runs="7", hubs="1,2", disrupt="hubs", max_distance=450)
    design = campaign.design
    assert (campaign.runs, design.hubs, design.gap, design.reinforce) == (7, (1, 2), 0.1, None)
    assert campaign.networks[0].rule.max_distance == 450
    assert notes == ("No design is reinforced, as --disrupt leaves out 'lanes'.",)
    assert desk.campaign("", precision=0.01)[0].runs == "auto"


@pytest.mark.parametrize(
    "flag",
    [
        {"runs": "many"},
        {"hubs": "0"},
        {"disrupt": "hub"},
        {"budget": 0.2},
        {"reinforce": "x"},
        {"max_distance": -1},
    ],
)
def test_a_bad_flag_is_named(desk, flag):
    assert refusal(desk.campaign, "", **flag).startswith(f"--{next(iter(flag)).replace('_', '-')}: ")


def test_without_suppliers_their_failure_is_left_out(desk):
    campaign, notes = desk.campaign("", PLACED | {"suppliers": None})
    assert [disruption.name for disruption in campaign.disruptions] == ["hubs", "lanes"]
    assert "'suppliers' is left out" in notes[-1]


def test_a_folder_of_json_files_is_several_networks(desk):
    files = {f"{name}.json": network_json(desk.network(PLACED, name=name)) for name in "ab"}
    assert [network.name for network in read_campaign(desk.folder(files))[0].networks] == ["a", "b"]


def test_the_campaign_json_of_a_results_folder_is_that_campaign_again(desk):
    text = "runs: 20\ndesign: {hubs: optimal}\ndisruptions:\n- {target: [hubs, lanes], loss: 0.5, count: 1}\n"
    campaign, _ = desk.campaign(text + "- {events: [{lane: [007, 12], recovery_time: 2}]}", LISTED)
    write_results(run_campaign(campaign), desk.root / "out")
    again, _ = read_campaign(desk.root / "out/campaign.json")
    assert (again, again.fingerprint()) == (campaign, campaign.fingerprint())
