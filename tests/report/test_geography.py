"""The GeoJSON file, the nodes' places and the land under them."""

import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubweave.output.geojson import write_geojson
from hubweave.output.report.frame import SMALLEST_MAP_DEGREES, WIDTH, Frame, layered, map_points
from hubweave.output.report.land import BLEED, land_paths
from tests.report import cases


def features(results, tmp_path):
    assert write_geojson(results, tmp_path / "designs.geojson")
    collection = json.loads((tmp_path / "designs.geojson").read_bytes())
    assert (collection["type"], collection["format"]) == ("FeatureCollection", 3)
    return [feature["properties"] | feature["geometry"] for feature in collection["features"]]


def test_no_geojson_without_a_geographic_network(tmp_path):
    assert not write_geojson(cases.plain(), tmp_path / "designs.geojson")
    assert list(tmp_path.iterdir()) == []


def test_geojson_has_the_hubs_and_lanes_of_each_design(tmp_path):
    own = [one for one in features(cases.full(), tmp_path) if one["design"] == "valleys-hyperconnected-2"]
    hubs = {one["id"]: (one["coordinates"], one["throughput"]) for one in own if one["kind"] == "open_hub"}
    assert hubs == {"west": ([1, 47], 70), "east": ([13, 47], 30)}
    added = {(one["from"], one["to"]) for one in own if one["added"]}
    assert added == {("west", "east"), ("east", "west")}


def test_geojson_has_suppliers_sizes_and_modes(tmp_path):
    own = [one for one in features(cases.every_feature(), tmp_path) if one["design"] == "mixed-basic-1"]
    sites = {one["id"]: (one["kind"], one["size"], one["capacity"]) for one in own if one["kind"] != "lane"}
    assert sites == {"mill": ("open_supplier", None, None), "alder": ("open_hub", "large", 90)}
    assert {one["mode"]: one["flow"] for one in own if one.get("to") == "alder"} == {"rail": 50, "road": 30}


def test_geojson_names_the_designs_it_has_no_room_for(tmp_path, monkeypatch):
    monkeypatch.setattr("hubweave.output.geojson.MOST_LANES", 5)
    assert {one["design"] for one in features(cases.three_networks(), tmp_path)} == {None, "pacific-basic-2"}
    assert json.loads((tmp_path / "designs.geojson").read_bytes())["designs_left_out"] == [
        "pacific-hyperconnected-2"
    ]


def test_a_lane_is_cut_at_the_antimeridian(tmp_path):
    found = features(cases.three_networks(), tmp_path)
    assert {one["network"] for one in found} == {"pacific"}
    (lane,) = (one for one in found if (one.get("from"), one.get("to")) == ("west", "east"))
    assert lane["coordinates"] == [[[162, -2], [180, -2]], [[-180, -2], [-126, -2]]]


@given(st.lists(st.tuples(st.floats(-180, 180), st.floats(-90, 90)), min_size=1, max_size=6))
def test_every_node_lies_within_the_frame(places):
    points = map_points(np.array(places))
    frame = Frame.around(points, SMALLEST_MAP_DEGREES)
    assert ((frame.place(points) > 0) & (frame.place(points) < (WIDTH, frame.height))).all()


def test_a_layered_drawing_runs_from_suppliers_to_customers():
    results = cases.three_networks()
    places, height = layered(results.campaign.network("layered"), results.designs[0])
    assert places[0, 0] == places[1, 0] < places[2, 0] == places[4, 0] < places[5, 0] == places[7, 0]
    assert len(np.unique(places, axis=0)) == 8
    assert places[:, 1].max() < height


def rings(path):
    numbers = ([int(number) for number in re.findall(r"-?\d+", ring)] for ring in path.split("M")[1:])
    return [np.cumsum(np.reshape(ring, (-1, 2)), axis=0) for ring in numbers]


def is_inside(point, outlines):
    """By the even-odd rule."""
    crossings = 0
    for ring in outlines:
        start, end = ring - point, np.roll(ring, -1, axis=0) - point
        spans = (start[:, 1] > 0) != (end[:, 1] > 0)
        crossings += (spans & ((start[:, 0] * end[:, 1] - end[:, 0] * start[:, 1]) * end[:, 1] > 0)).sum()
    return crossings % 2 == 1


@pytest.mark.parametrize(
    ("land", "water"),
    [
        ([(19.0, 47.5), (20.5, 44.8), (-3.7, 40.4), (-1.9, 52.5)], [(3, 56), (5, 41)]),  # Europe
        ([(5.1, 52.1), (6.6, 53.2)], [(3.8, 52.6)]),  # the Netherlands
        ([(-89.8, 42.8), (-84.5, 42.7)], [(-87.0, 43.5)]),  # round Lake Michigan
        ([(134, -24), (-105, 40), (96, 21)], [(-170, 10)]),  # across the Pacific
    ],
)
def test_land_is_where_it_belongs_and_cut_to_the_frame(land, water):
    points = map_points(np.array(land + water, dtype=float))
    frame = Frame.around(points)
    path = land_paths(frame)["land"]
    outlines = rings(path)
    assert [is_inside(point, outlines) for point in frame.place(points)] == [True] * len(land) + [
        False
    ] * len(water)
    assert np.vstack(outlines).min() >= -BLEED
    assert np.vstack(outlines).max() <= max(WIDTH, frame.height) + BLEED
    assert len(path) < 60_000
