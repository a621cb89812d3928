"""Stock as a lever, several disruptions at once, and the lowest expected total cost."""

import pytest

import hubweave
from benchmarks.reinforcement_quality import FAILURES, case_network
from benchmarks.stochastic_programme import solve_programme
from hubweave import Campaign, Disruption, Horizon, InputError, design_basic, reinforce, simulate
from hubweave.input.campaigns.file import Flags, read_campaign
from hubweave.model.campaign import Settings
from hubweave.output.answer.changes import step_text
from hubweave.output.answer.topics import reinforcement, target
from hubweave.output.answer.view import views
from hubweave.output.sheets import sheets
from hubweave.reinforcement.reinforcing import Reinforcing
from tests.builders import network_of
from tests.reinforcement.test_real_networks import ONE_SUPPLIER, SHUT, many_customers

pytestmark = pytest.mark.usefixtures("impatient")
FORTNIGHT = Horizon(max_recovery_time=14)


def mill(spare_cost=None, *, hub=None, shop=None, **fields):
    """A demand of 100 a day, and stock at 1 a unit in the hub and 2 in the shop."""
    suppliers = {"mill": {"supply": 36_500, "fixed_cost": 1_000}}
    suppliers |= {"spare": {"fixed_cost": spare_cost, "unit_cost": 1}} if spare_cost else {}
    hubs = {"Verona": {"holding_cost": 1, **(hub or {})}}
    customers = {"shop": {"demand": 36_500, "holding_cost": 2, **(shop or {})}}
    lanes = " ".join([*(f"{supplier}-Verona" for supplier in suppliers), "Verona-shop"])
    return network_of(suppliers, hubs, customers, lanes, span=365, **fields)


def outage(days, rate=None, name="fire", **part):
    return Disruption(
        name=name,
        events=[{**(part or {"supplier": "mill"}), "recovery_time": days}],
        recovery="step",
        rate=rate,
    )


def reinforced(network, disruption, budget=None, **options):
    return reinforce(
        network, design_basic(network), disruption, budget, horizon=FORTNIGHT, time_limit=30, **options
    )


def test_stock_makes_up_for_the_only_supplier_where_it_is_cheapest_and_no_more_is_bought_than_helps():
    found = reinforced(mill(), outage(4), 1)
    assert [design.stock for design in found] == [{"Verona": amount} for amount in (100, 250, 400)]
    (step,) = found[-1].steps
    assert (step.stock, step.added_cost, step.gain) == ({"Verona": 400}, 400, pytest.approx(4 / 14))
    assert reinforced(mill(), outage(4), 1, levers=["lanes", "hubs"]) == ()


def test_stock_goes_past_a_hub_that_is_out_and_stays_within_max_stock():
    assert reinforced(mill(), outage(4, hub="Verona"), 1)[-1].stock == {"shop": 400}
    design = reinforced(mill(hub={"stock": 50, "max_stock": 150}), outage(4), 1)[-1]
    assert design.stock == {"Verona": 150, "shop": 250}
    assert [step.stock for step in design.steps] == [{"Verona": 100}, {"shop": 250}]


@pytest.mark.parametrize(
    ("days", "rate", "delay", "suppliers", "stock"),
    [
        (4, 1, 0, ("mill",), {"Verona": 400}),
        (10, 1, 0, ("mill", "spare"), {}),
        (10, 1, 2, ("mill", "spare"), {"Verona": 200}),
        (10, 0.05, 0, None, None),
    ],
    ids=["short: stock", "long: a second source", "slow to start: both", "rare: neither"],
)
def test_the_lowest_total_cost_decides_between_stock_and_a_second_source(days, rate, delay, suppliers, stock):
    options = {"objective": "total_cost", "shortage_cost": 5, "reroute_delay": delay}
    found = reinforced(mill(600), outage(days, rate), **options)
    assert [(one.open_suppliers, one.stock) for one in found] == ([(suppliers, stock)] if suppliers else [])
    for design in found:
        assert sum(step.shortage_cost_saved for step in design.steps) == pytest.approx(5 * 100 * days)


def test_a_budget_also_limits_the_lowest_total_cost():
    (design,) = reinforced(mill(), outage(4, 1), 0.3, objective="total_cost", shortage_cost=5)
    assert design.stock == {"Verona": 300}


@pytest.mark.parametrize(("closures", "stock"), [(0.5, {"Verona": 400}), (3, {"shop": 200})])
def test_disruptions_count_by_their_rates(closures, stock):
    against = [outage(4, 1), outage(4, closures, "closure", hub="Verona")]
    assert reinforced(mill(), against, 0.4)[-1].stock == stock


def test_a_target_is_reached_with_stock_on_average_and_the_answer_says_how():
    against = [outage(7, 1), outage(7, 3, "closure", hub="Verona")]
    wish = {"against": ["fire", "closure"], "target_resilience": 0.75, "time_limit": 30}
    settings = {"horizon": FORTNIGHT, "disruptions": against, "shortage_cost": 1}
    results = hubweave.run_campaign(
        Campaign(networks=[mill()], design={"hubs": "optimal", "reinforce": wish}, **settings)
    )
    (view,) = views(results)
    assert view.reaching_target.stock == {"shop": pytest.approx(350, rel=0.03)}
    assert "0.75 on average over “fire” and “closure” is reached" in target.answer(view, view.cheapest)
    assert " is to hold " in reinforcement.answer(view, view.cheapest)
    assert step_text(view, view.reaching_target.steps[0]).startswith("Hold 35")
    sheet = next(sheet for sheet in sheets(results) if sheet.name == "Steps")
    assert sheet.columns[-1] == "shortage_cost_saved"
    assert all(row[-1] > 0 for row in sheet.rows)


@pytest.mark.slow
def test_a_sketchs_stock_is_shared_among_the_customers_within_their_room():
    network = many_customers(holding_cost=100, max_stock=0.05)
    parent, fire = design_basic(network, time_limit=1), Disruption(target="suppliers", count=2, **SHUT)
    design = reinforce(network, parent, fire, 0.2, levers=["stock"], horizon=FORTNIGHT, time_limit=3)[-1]
    assert design.stock == pytest.approx({customer.id: 0.05 for customer in network.customers})
    assert design.lanes == parent.lanes


def test_the_search_comes_near_the_stochastic_programme():
    network = case_network((2, 3, 5), False, 2)
    parent, wish = design_basic(network), {"against": FAILURES.name, "budget": 0.3, "time_limit": 30}
    failures = FAILURES.model_copy(update={"probability": 0.2})
    settings = Settings(runs=8, horizon={"exact": True}, disruptions=[failures], design={"reinforce": wish})
    solution = solve_programme(network, failures, settings, 1.3 * parent.cost, 120)
    design = Reinforcing(network, [parent], settings, sample=8).designs()[-1]
    own, rival = (
        simulate(network, one, failures, 8, horizon=settings.horizon).resilience
        for one in (design, solution.design)
    )
    assert rival == pytest.approx(solution.resilience, abs=1e-5)
    assert rival - 0.005 <= own <= solution.bound + 1e-6


@pytest.mark.parametrize(
    ("against", "options", "said"),
    [
        (outage(4, 1), {"objective": "total_cost"}, "give a shortage_cost"),
        (outage(4), {"objective": "total_cost", "shortage_cost": 1}, "give the disruption 'fire' a rate"),
        ([outage(4, 1), ONE_SUPPLIER], {}, "give the disruption 'suppliers' a rate"),
        ([outage(4, 0), outage(4, 0, "flood")], {}, "a rate of 0"),
        (outage(4, 1), {"objective": "total_cost", "shortage_cost": 1, "target_resilience": 0.9}, "not both"),
        (outage(4), {"levers": ["stok"]}, "stock"),
        ([], {}, "against"),
    ],
)
def test_what_cannot_be_weighed_is_refused(against, options, said):
    with pytest.raises(InputError, match=said):
        reinforced(mill(), against, **options)


def test_flags_name_several_disruptions_and_the_levers(tmp_path):
    (path := tmp_path / "mill.json").write_text(mill().model_dump_json(by_alias=True))
    campaign, notes = read_campaign(
        [path], Flags(reinforce="hubs,suppliers", levers="stock, sizes", disrupt="hubs")
    )
    wish = campaign.design.reinforce
    assert (wish.against, wish.levers) == (("hubs", "suppliers"), ("stock", "sizes"))
    assert "The disruption 'suppliers' is added, as --reinforce names it." in notes
    with pytest.raises(InputError, match="shortage_cost"):
        read_campaign([path], Flags(reinforce="hubs", objective="total_cost"))
