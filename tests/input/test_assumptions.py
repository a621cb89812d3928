"""Nothing is guessed or dropped in silence, and `check --write` states all that was."""

import tempfile
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from hubweave import apply_changes, read_campaign, read_network
from hubweave.errors import CellAddress, InputError
from hubweave.input.campaigns.file import Flags, inspect_campaign
from hubweave.input.campaigns.pinning import write_pinned
from hubweave.input.fields import FIELDS
from hubweave.input.tables.vocabulary import meaning
from hubweave.input.use import ColumnUse
from hubweave.input.writing import network_json
from hubweave.model.changes import Change
from hubweave_cli.main import app
from tests.builders import network_of
from tests.input.files import LISTED, PLACED, Desk, bare, refusal

HERE = Path(__file__).parent
GUESSED = LISTED | {
    "hubs": "id,capacity,invest\n007,1500,70\nNA,900,80\n",
    "customers": "id,volume\n12,1250\nb,300\n",
    "bom": "product,part,count\nbrick,clay,3\n",
}
BASES = [
    LISTED,
    PLACED,
    LISTED | {"lanes": None, "rates": "from,007,NA,12,b\nKöln,1,2,,\n007,,,3,\nNA,,,,4\n"},
    {"nodes": "type,id,lat,lon,demand\nplant,S,51,4,\ndc,H,51,6,\nstore,C,49,2,5\n"},
    PLACED | {"customers": "id,demand\nC1,5\n", "locations": "id,lat,lon\nC1,49,2\nC9,50,3\n"},
    PLACED | {"customers": "id,lat,lon,product,demand\nC1,49,2,a,5\nC1,49,2,b,6\n", "products": "id\na\nb\n"},
]
WORDS = sorted(
    {word for fields in FIELDS.values() for field in fields for word in field.split("_")}
    | {
        "rent",
        "zip",
        "code",
        "total",
        "year",
        "2031",
        "per",
        "km",
        "origin",
        "type",
        "size",
        "active",
        "a",
        "€",
        "rate",
    }
)
HEADERS = st.one_of(
    st.sampled_from(sorted({field for fields in FIELDS.values() for field in fields})),
    st.lists(st.sampled_from(WORDS), max_size=3).map(" ".join),
    st.text("abcdeimnostxyé重0123 %$/()", max_size=8),
)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.sampled_from(BASES), HEADERS, st.data())
def test_a_column_of_figures_changes_the_network_or_adds_a_caveat(base, header, data):
    name = data.draw(st.sampled_from([name for name, text in base.items() if text]))
    top, *rows = base[name].splitlines()
    figures = data.draw(st.lists(st.integers(20, 89), min_size=len(rows), max_size=len(rows)))
    wider = "\n".join(f"{row},{cell}" for row, cell in zip([top, *rows], [header, *figures], strict=True))
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(folder))
        before = desk.network(base)
        try:
            after = desk.network(base | {name: wider})
        except InputError:
            return  # a refusal is no silence either
    assert bare(after) != bare(before) or set(after.caveats) - set(before.caveats)


def test_each_kind_of_assumption_is_one_line_that_a_setting_clears(desk):
    assert desk.network(GUESSED).caveats == (
        "Guessed: 'volume' as the demand in 'customers'.",
        "Figures not read: 'invest' in 'hubs'.",
        "Tables left out: 'bom'.",
    )
    stated = {"columns": {"customers": {"demand": "volume"}}, "tables": {"bom": "ignore"}}
    for waiver in (["invest"], {"hubs": ["invest"]}):
        assert desk.network(GUESSED, **stated, ignore_columns=waiver, strict=True) == desk.network(LISTED)


def test_strict_reading_refuses_them_with_their_remedies(desk):
    lines = desk.refusal(GUESSED, strict=True).splitlines()
    assert len(lines) == 3
    assert any("`columns: {customers: {demand: volume}}`" in line for line in lines)
    assert "'invest'" in refusal(desk.campaign, "strict: true", GUESSED)
    assert "'invest'" in refusal(desk.campaign, "", GUESSED, strict=True)


def test_figures_under_a_header_for_names_are_a_guess(desk):
    (caveat,) = desk.network(LISTED | {"hubs": "id,name\n007,50\nNA,60\n"}).caveats
    assert caveat == "Guessed: 'name' as the name in 'hubs'."


def test_an_empty_cost_beside_filled_ones_is_a_guess(desk):
    (caveat,) = desk.network(LISTED | {"hubs": "id,fixed_cost\n007,50\nNA,\n"}).caveats
    assert caveat == "Guessed: empty 'fixed_cost' as 0 in 'hubs'."


def test_the_account_has_each_table_and_column_and_problems_point_to_cells(desk):
    tables = {table.name: table for table in desk.read(GUESSED).account.tables}
    assert tables["customers"].columns == (
        ColumnUse("id", "id"),
        ColumnUse("volume", "demand", is_guess=True),
    )
    assert list(tables["customers"].cells) == [(2, ["12", "1250"]), (3, ["b", "300"])]
    assert (tables["bom"].holds, tables["hubs"].columns[2].field) == ("", None)
    with pytest.raises(InputError) as error:
        desk.read(LISTED | {"hubs": "id,capacity\n007,lots\nNA,lots\n"})
    (problem,) = error.value.problems
    place = error.value.account.tables[1].place
    assert problem.cells == (CellAddress(place, 2, "capacity"), CellAddress(place, 3, "capacity"))


def test_each_kind_in_one_table_has_totals_of_its_own(desk):
    nodes = "type,id,x,y,quantity\nplant,S,0,0,9\ndc,H,1,1,8\nstore,C,2,2,3\nstore,D,2,3,4\n"
    totals = [table.totals for table in desk.read({"nodes": nodes}).account.tables]
    assert totals == [{"supply": 9}, {"capacity": 8}, {"demand": 7}]


def test_every_folder_that_reads_is_pinned_to_the_same_network_without_assumptions(tmp_path):
    pinned = 0
    for folder in sorted([*(HERE / "advice").iterdir(), *(HERE / "faults").iterdir()]):
        if (reading := inspect_campaign([folder], Flags())).campaign:
            write_pinned(folder, Flags(), reading, target := tmp_path / f"{folder.name}.yaml")
            (again,) = inspect_campaign([target], Flags(strict=True)).networks
            assert bare(again.network) == bare(reading.campaign.networks[0])
            pinned += 1
    assert pinned > 25


def test_check_writes_a_campaign_that_keeps_its_own_settings(desk):
    folder = desk.folder(GUESSED)
    (own := folder.with_name("own.yaml")).write_text(
        "networks:\n- {path: net, changes: [{hubs: ['007'], set: {fixed_cost: 9}}]}\nruns: 7\n"
    )
    arguments = ["check", str(own), "--span", "365", "--write", str(target := desk.root / "pinned.yaml")]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    text = target.read_text(encoding="utf-8")
    assert "# Guessed: 'customers', 'volume' as the demand." in text
    assert yaml.safe_load(text)["networks"][0]["columns"]["customers"] == {"id": "id", "demand": "volume"}
    campaign, _ = read_campaign(target, Flags(strict=True))
    assert (campaign.runs, campaign.networks[0].span, campaign.networks[0].hubs[0].fixed_cost) == (7, 365, 9)
    assert "exists already" in str(CliRunner().invoke(app, arguments).exception)


@pytest.mark.parametrize(
    ("table", "text", "asking"),
    [
        ("suppliers", "id,supply,Cost\nKöln,2000,5\n", None),
        ("lanes", LISTED["lanes"].replace("\n", ",2\n").replace("cost,2", "cost,Rate per km"), None),
        (
            "suppliers",
            "id,supply,Fixed Cost\nKöln,2000,see contract\n",
            {"columns": {"suppliers": {"fixed_cost": "Fixed Cost"}}},
        ),
        (
            "customers",
            "id,demand,Single Source\n12,1250,007\nb,300,NA\n",
            {"columns": {"customers": {"single_source": "Single Source"}}},
        ),
        ("hubs", "id,capacity,CO2\n007,1500,-1\nNA,900,2\n", {"carbon_price": 1}),
        ("hubs", "id,capacity,Stock,Days of Cover\n007,1500,5,2\nNA,900,5,2\n", {"span": 365}),
        (
            "hubs",
            "id,capacity,CO2,Emissions (kg),GHG Emissions\n007,1500,1,a,3\nNA,900,2,b,4\n",
            {"carbon_price": 1},
        ),
    ],
)
def test_a_column_that_a_release_passed_over_is_an_error_only_if_asked_for(desk, table, text, asking):
    network = desk.network(LISTED | {table: text})
    assert bare(network) == desk.network(LISTED)
    assert network.caveats[0].startswith("Not usable: ")
    if asking:
        assert f"{table}.csv" in desk.refusal(LISTED | {table: text}, **asking)


def test_every_setting_of_a_network_passes_and_every_field_has_a_header(desk):
    labels = {"quantity_unit": "pallets", "currency": "EUR", "time_unit": "week"}
    assert {key: getattr(desk.network(LISTED, **labels), key) for key in labels} == labels
    assert "span: -1 " in refusal(read_network, desk.folder(LISTED), span=-1)
    for kind, fields in FIELDS.items():
        assert all(meaning(field, kind) for field in fields if field != "products")


def test_emissions_in_different_units_are_a_caveat(desk):
    tables = {
        "suppliers": "id,unit cost,CO2e (t per unit)\nCoal,10,0.9\nHydro,11,0.2\n",
        "customers": "id,demand\nX,100\n",
        "lanes": "from,to,unit cost,CO2e (kg per unit)\nCoal,X,1,20\nHydro,X,1,30\n",
    }
    (caveat,) = desk.network(tables, carbon_price=80).caveats
    assert caveat.startswith("Units not converted: 'CO2e (t per unit)' beside 'CO2e (kg per unit)'")
    alike = tables | {"lanes": tables["lanes"].replace("(kg per unit)", "(t per unit)")}
    assert desk.network(alike, carbon_price=80).caveats == ()


def test_missing_emissions_are_a_caveat_in_tables_and_in_files(desk):
    tables = LISTED | {"hubs": "id,emissions\n007,0.5\nNA,\n"}
    network = desk.network(tables)
    assert network.caveats == ("No emissions are given for 'NA', so they count as 0.",)
    for stated in (network, desk.network(tables, values={"hubs": {"emissions": 0}})):
        (file := desk.root / "net.json").write_text(network_json(stated), encoding="utf-8")
        assert read_network(file).caveats == stated.caveats
    assert stated.caveats == ()


@pytest.mark.parametrize(
    ("own", "field", "changed"),
    [
        ({"supply": 120, "capacity": 200}, "capacity", (120, 100)),
        ({"supply": 120, "capacity": 200}, "supply", (60, 200)),
        ({"supply": 120, "sizes": [{"name": "one", "capacity": 200}]}, "capacity", (120, 100)),
        ({"supply": 120}, "capacity", (60, None)),
    ],
)
def test_a_supply_and_a_separate_capacity_are_multiplied_apart(own, field, changed):
    network = network_of({"s": own}, {"h": {}}, {"c": {"demand": 1}}, {"s-h": {}, "h-c": {}})
    (supplier,) = apply_changes(network, [Change(suppliers="all", multiply={field: 0.5})]).suppliers
    assert (supplier.supply, supplier.in_size("one")[0]) == changed
