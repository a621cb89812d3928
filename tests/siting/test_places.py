"""Places by name. The gazetteer is slow to load, so all its tests stand in this file, and most name a country."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import hubweave
from hubweave import Change, Customer, InputError, Network, gazetteer, greenfield
from hubweave.gazetteer import towns
from hubweave.gazetteer.lookup import Address, Doubt, NotFound, find
from hubweave.gazetteer.spelling import key
from hubweave.input.campaigns.flags import Flags
from hubweave_cli.main import app
from tests.docs.pages import blocks
from tests.input.files import Desk
from tests.siting.studies import QUICK, listed

HUBS = "id,city,country\nDepot,Lyon,FR"
LANES = "from,to\nDepot,Paris\nDepot,Atlantis"


@pytest.fixture(scope="module", autouse=True)
def unloaded_afterwards():
    """A million objects would slow every later collection of garbage."""
    yield
    for loader in (towns.towns, towns.by_name, towns.by_other_name):
        loader.cache_clear()


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def without_extra(monkeypatch):
    monkeypatch.setattr(gazetteer, "find_spec", lambda name: None)


def address(text):
    return Address(*(part or None for part in text.split("|")))


@pytest.mark.parametrize(
    ("text", "lat", "lon", "doubt"),
    [
        ("MÜNCHEN||Deutschland", 48.1, 11.6, None),
        ("munich|Bavaria|DEU", 48.1, 11.6, None),
        ("Duesseldorf|NW|de", 51.2, 6.8, None),
        ("Cologne||Germany", 50.9, 7.0, None),
        ("Lodz||Polska", 51.8, 19.5, None),
        ("St Etienne||FR|42000", 45.4, 4.4, None),
        ("Springfield|IL|USA", 39.8, -89.6, None),
        ("Springfield, Massachusetts||US", 42.1, -72.6, None),
        ("Plymouth|Vermont|US", 43.5, -72.7, None),
        ("||US|2134", 42.4, -71.1, None),
        ("Boston|MA|US|02134-1234", 42.4, -71.1, None),
        ("|||501", 40.8, -73.0, Doubt.NO_COUNTRY),
        ("Houston||US", 29.8, -95.4, Doubt.NAMESAKES),
        ("Boston|MA|US|00000", 42.4, -71.1, Doubt.UNKNOWN_POSTCODE),
        ("Boston||US|90210", 34.1, -118.4, Doubt.FAR_POSTCODE),
        ("Chicago|Midwest|US", 41.9, -87.7, Doubt.UNKNOWN_REGION),
        ("Ashford|Kent|England", 51.1, 0.9, None),
    ],
)
def test_an_address_is_found_with_its_doubts(text, lat, lon, doubt):
    place, doubts = find(address(text))
    assert (place.lat, place.lon) == pytest.approx((lat, lon), abs=0.15)
    assert doubts == ((doubt,) if doubt else ())


@pytest.mark.parametrize(
    ("text", "field", "said"),
    [
        ("Springfield||US", "city", "'Springfield, Illinois, US'"),
        ("Springfield|AK|US", "city", "is known in 'AK, US'"),
        ("Marseile||FR", "city", "Did you mean 'Marseille, "),
        ("Lyon||Frnace", "country", "Did you mean 'France'"),
        ("||FR|75001", "postcode", "no postcode of the US"),
    ],
)
def test_an_ambiguous_or_unknown_address_is_refused_with_choices(text, field, said):
    with pytest.raises(NotFound) as refusal:
        find(address(text))
    assert refusal.value.field == field
    assert said in refusal.value.cause + refusal.value.remedy


@given(st.text("abcdeéèüöñçłø .'-", max_size=12))
def test_a_key_does_not_depend_on_letter_case_accents_or_punctuation(name):
    plain = name.translate(str.maketrans("éèüöñçłø", "eeuonclo", " .'-"))
    assert key(name.upper()) == key(name) == plain


def test_tables_get_coordinates_from_their_addresses_and_given_ones_win(desk):
    customers = (
        "Customer,Town,State,ZIP Code,Lat,Lon,Demand\na,Houston,,,,,1\nb,,,2134,,,1\nc,Denver,CO,,40.7,-74,1"
    )
    reading = desk.read({"hubs": HUBS, "customers": customers}, country="US")
    network = reading.network
    assert [round(node.lon) for node in network.nodes] == [5, -95, -71, -74]
    assert "'Houston, US' is Houston, Texas, US" in network.caveats[0]
    assert "'c' (2,6" in "".join(reading.notes)
    assert "GeoNames" in "".join(reading.notes)


def test_a_city_may_be_the_id_and_namesakes_are_told_apart_by_their_region(desk):
    customers = "City,State,Demand\nPortland,OR,1\nPortland,ME,2\nBoston,MA,3"
    found = desk.network({"hubs": HUBS, "customers": customers}, country="US").customers
    assert [(one.id, round(one.lon)) for one in found] == [
        ("Portland, OR", -123),
        ("Portland, ME", -70),
        ("Boston", -71),
    ]


def test_each_wrong_address_is_refused_at_its_cell(desk):
    customers = "id,city,demand\na,Springfield,1\nb,Chicgo,1\nc,Springfield,1"
    first, second = desk.refusal({"hubs": HUBS, "customers": customers}, country="US").splitlines()
    assert "row 2, column 'city': 'Springfield' may be" in first
    assert "row 3, column 'city'" in second
    assert "'Chicago, Illinois, US'" in second


def test_check_saves_coordinates_that_can_be_corrected_and_then_need_no_extra(desk, request):
    folder = desk.folder(
        {"hubs": HUBS, "customers": "id,city,zip,country,demand\n=a,Houston,,US,1\n007,,02134,US,2"}
    )
    with pytest.raises(InputError, match="towns share a name"):
        hubweave.read_network(folder, strict=True)
    pinned, table = folder / "study.yaml", folder / "places/study.csv"
    assert CliRunner().invoke(app, ["check", str(folder), "--write", str(pinned)]).exit_code == 0
    found = hubweave.read_network(folder).customers[0]
    as_a_spreadsheet_saves_it = table.read_text("utf-8").replace("007", "7").replace("02134", "2134")
    table.write_text(as_a_spreadsheet_saves_it.replace(str(found.lat), "30.5"), "utf-8")
    request.getfixturevalue("without_extra")
    (network,) = hubweave.read_campaign(pinned, Flags(strict=True))[0].networks
    assert [round(node.lat, 1) for node in network.nodes] == [45.7, 30.5, 42.4]
    table.write_text(as_a_spreadsheet_saves_it.replace(str(found.lat), "north"), "utf-8")
    with pytest.raises(InputError, match="row 3, column 'lat': 'north' is no lat"):
        hubweave.read_campaign(pinned)


def test_changes_add_and_move_nodes_by_name_and_python_has_geocode():
    stated = Network(
        country="FR",
        hubs_are_sources=True,
        hubs=[hubweave.Hub(id="h", city="Lyon")],
        customers=[Customer(id="c", city="Lille", demand=1)],
    )
    with pytest.raises(InputError, match=r"`geocode\(network\)`"):
        hubweave.design_basic(stated)
    changes = [
        Change(hubs=["h"], set={"city": "Nantes"}),
        Change(add={"hubs": [{"id": "m", "city": "Metz"}]}),
    ]
    changed = hubweave.apply_changes(hubweave.geocode(stated), changes)
    assert [round(node.lon) for node in changed.nodes] == [-2, 6, 3]


@pytest.mark.parametrize("has_extra", [True, False])
def test_addresses_change_nothing_in_a_network_that_needs_no_coordinates(desk, request, has_extra):
    if not has_extra:
        request.getfixturevalue("without_extra")
    tables = {"hubs": HUBS, "customers": "City,Region,Demand\nParis,North,1\nAtlantis,,2", "lanes": LANES}
    plain = {"hubs": "id\nDepot", "customers": "id,demand\nParis,1\nAtlantis,2", "lanes": LANES}
    one, other = (desk.network(each, name="n") for each in (tables, plain))
    assert (one.customers[0].region, one.caveats) == ("North", other.caveats)
    assert len({hubweave.Campaign(networks=[network]).fingerprint() for network in (one, other)}) == 1


def test_an_address_that_a_case_picks_nodes_by_is_part_of_the_fingerprint():
    case = hubweave.Case(name="boom", changes=[Change(customers={"region": "North"}, multiply={"demand": 2})])
    prints = {
        hubweave.Campaign(
            networks=[Network(customers=[Customer(id="c", demand=1, region=region)])], cases=[case]
        ).fingerprint()
        for region in ("North", "South")
    }
    assert len(prints) == 2


def test_without_the_extra_a_message_says_how_to_install_it(desk, without_extra):
    install = "pip install 'hubweave[places]'"
    assert install in desk.refusal({"hubs": HUBS, "customers": "id,city,demand\na,Paris,1"})
    network = listed([(2.35, 48.86)], globe=True)
    study = greenfield(network, 1)
    assert study.placements[0].sites[0].name == "at c0"
    assert install in study.caveats[0]
    with pytest.raises(InputError, match="pip install"):
        greenfield(network, 1, at="towns")


def test_the_example_in_the_manual_runs(tmp_path, monkeypatch, capsys):
    shown = dict(blocks("greenfield"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "customers.csv").write_text(shown["csv"], "utf-8")
    exec(shown["python"], {})
    assert "['Los Angeles', 'New York City']" in capsys.readouterr().out
    assert (tmp_path / "study/report.html").exists()


def test_sites_are_named_after_towns_and_can_be_kept_in_them():
    assert greenfield(listed([(2.35, 48.86)], globe=True), 1).placements[0].sites[0].name == "Paris"
    round_the_north_sea = listed([(-2.1, 57.15), (5.7, 58.97), (8.45, 55.47), (1.3, 52.63)], globe=True)
    (afloat,), (ashore,) = (
        greenfield(round_the_north_sea, 1, at=at, time_limit=QUICK).placements[0].sites
        for at in ("anywhere", "towns")
    )
    names, positions = towns.sizeable_towns()
    assert (afloat.water, ashore.water) == ("the sea", None)
    assert names[positions.tolist().index(list(ashore.position))] == ashore.name
    with pytest.raises(InputError, match="only 50% of demand lies within 30 of a town"):
        greenfield(listed([(2.35, 48.86), (-30, 40)], globe=True), within=30, at="towns")
