"""Stock in tables and campaign files, and what is wrong with it."""

import pytest

import hubweave
from hubweave import InputError
from hubweave.input.checks.campaign import campaign_notes
from hubweave.input.tables.vocabulary import meaning

TABLES = {
    "suppliers": "id,x,y,supply\nMill,0,0,900",
    "hubs": "id,x,y,Safety stock,Holding cost per unit,Max stock\nAlder,1,0,40,2.5,300",
    "customers": "id,x,y,demand,Stock (days)\nFenby,2,0,730,3",
}


def campaign(folder, beside="span: 365", rest="", **tables):
    (folder / "net").mkdir()
    for name, text in (TABLES | tables).items():
        (folder / "net" / f"{name}.csv").write_text(text + "\n")
    (folder / "campaign.yaml").write_text(f"networks:\n  - {{path: net, {beside}}}\n{rest}")
    return hubweave.read_campaign(folder / "campaign.yaml")[0]


def test_stock_is_read_from_columns(tmp_path):
    (network,) = campaign(tmp_path).networks
    (hub,), (customer,) = network.hubs, network.customers
    assert (network.span, hub.stock, hub.holding_cost, hub.max_stock, customer.days_of_cover) == (
        365,
        40,
        2.5,
        300,
        3,
    )


def test_stock_can_be_changed_or_stand_in_a_table_of_its_own(tmp_path):
    change = (
        "span: 365, changes: [{hubs: all, multiply: {stock: 2}}, {customers: all, set: {days_of_cover: 9}}]"
    )
    (network,) = campaign(tmp_path, change, stock="supplier,stock\nMill,7").networks
    assert (network.suppliers[0].stock, network.hubs[0].stock, network.customers[0].days_of_cover) == (
        7,
        80,
        9,
    )


@pytest.mark.parametrize(
    ("header", "field"),
    [
        *(
            (header, "stock")
            for header in ("stock", "Inventory", "On hand", "Stock (pallets)", "Warehouse stock")
        ),
        *(
            (header, "days_of_cover")
            for header in ("days_of_cover", "Cover", "Stock in days", "Days of inventory")
        ),
        *((header, "max_stock") for header in ("max_stock", "Maximum inventory", "Max stock (units)")),
        *(
            (header, "holding_cost")
            for header in ("holding_cost", "Inventory carrying cost", "Holding cost (EUR)")
        ),
        *((header, None) for header in ("Stock value", "Cover (weeks)", "Max stock (days)", "Stock turns")),
    ],
)
def test_headers(header, field):
    assert getattr(meaning(header, "hubs"), "field", None) == field


@pytest.mark.parametrize(
    ("beside", "tables", "said"),
    [
        ("strict: true", {}, r"(?s)hubs\.csv.*Alder.* has `stock`, but the network has no `span`.*span: 365"),
        ("span: 0", {}, "It must be above 0"),
        ("span: 365", {"hubs": "id,x,y,stock\nAlder,1,0,-4"}, r"(?s)hubs\.csv.*-4 is negative"),
        (
            "span: 365",
            {"hubs": "id,x,y,stock,days_of_cover\nAlder,1,0,4,2"},
            "both `stock` and `days_of_cover`",
        ),
        ("span: 365", {"stock": "supplier,stock\nMil,7"}, r"(?s)stock\.csv.*Mil.*Mill"),
        ("span: 365, changes: [{hubs: [Adler], set: {stock: 5}}]", {}, "(?s)Adler.*Alder"),
    ],
)
def test_wrong_stock_gets_a_clear_error(tmp_path, beside, tables, said):
    with pytest.raises(InputError, match=said):
        campaign(tmp_path, beside, **tables)


def test_a_horizon_that_ends_before_the_outage_is_pointed_out(tmp_path):
    read = campaign(tmp_path, "span: 52", "disruptions: [{events: [{supplier: Mill, recovery_time: 20}]}]")
    notes = " ".join(campaign_notes(read))
    assert "last up to 20, but runs end at 7" in notes
    assert "`days_of_cover` counts weeks" in notes
