"""Exposure, accident rates and demands by coordinates, against figures worked by hand. The places are invented."""

import math

import geopandas
import pandas
import pytest
from shapely import LineString, MultiPoint, Point, box

from netwright import read
from netwright.formats import read_into
from netwright_solvers.core.network import columns_of

NORTH, EAST = 1 / 111_412.3, 1 / 55_800.0
"""Degrees in a metre at 60° north, on WGS 84."""
X, Y = 500_000, 6_650_000


def frame(*shapes, crs="EPSG:4326", **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def at(east, north, lon=10):
    return (lon + east * EAST + 180) % 360 - 180, 60 + north * NORTH


def consequence(roads, people, within):
    return read(roads, population=people, within=within).links.columns["consequence"]


@pytest.mark.parametrize("lon", [10, 179.995])
def test_points_count_whole_at_60_degrees_north(lon):
    roads = frame(LineString([at(0, 0, lon), at(0, 1000, lon)]))
    places = [(499, 500), (501, 500), (-499, 0), (0, 1499), (0, 1501), (352, -352), (355, -355)]
    people = frame(*(Point(at(*place, lon)) for place in places), population=[1, 2, 4, 8, 16, 32, 64])
    assert consequence(roads, people, 500) == [1 + 4 + 8 + 32]


def test_polygons_count_by_area_at_60_degrees_north():
    roads = frame(LineString([at(0, 0), at(2000, 0)]))
    beside = box(*at(500, 100), *at(1500, 600))  # 200 m of its 500 m lie within 300 m.
    assert consequence(roads, frame(beside, population=[1000]), 300) == pytest.approx([400], rel=1e-3)
    around = box(*at(-1000, -1000), *at(3000, 1000))  # One person in 100 m².
    band = 2000 * 600 + math.pi * 300**2
    assert consequence(roads, frame(around, population=[80_000]), 300) == pytest.approx(
        [band / 100], rel=1e-3
    )


@pytest.mark.parametrize("crs", ["EPSG:25832", "EPSG:3857", "EPSG:4326"])
def test_the_people_may_be_in_another_system_than_the_roads(crs):
    bent = LineString([(X, Y), (X, Y + 1000), (X + 1000, Y + 1000)])
    roads = frame(bent, crs="EPSG:25832").to_crs("EPSG:3035")
    # 100 m on the ground are 99.96 on this map. The third point lies on the chord, far from the road itself.
    shapes = [
        Point(X - 99.9, Y + 5),
        Point(X - 100, Y + 5),
        Point(X + 500, Y + 500),
        box(X - 200, Y + 100, X, Y + 600),
        MultiPoint([(X, Y), (X, Y - 900)]),
    ]
    people = frame(*shapes, crs="EPSG:25832", POP=[1, 2, 4, 1000, 20]).to_crs(crs)
    assert consequence(roads, people, 100) == pytest.approx([1 + 1000 * 99.96 / 200 + 10], abs=0.05)


def test_a_long_projected_line_keeps_its_course():
    roads = frame(LineString([(X - 50_000, Y), (X + 50_000, Y)]), crs="EPSG:25832")
    people = frame(Point(X, Y + 45), Point(X, Y - 55), crs="EPSG:25832", population=[1, 2])
    assert consequence(roads, people, 50) == [1]


def test_a_table_of_people_serves_a_table_of_links(save, faults):
    links = save("from,to,Length (m)\na,b,1500\n")
    nodes = save("id,lon,lat\na,10,60\nb,10,60.01\n", "nodes.csv")
    census = save("Longitude;Latitude;Heads\n10,001;60,005;1.200\n10,1;60;7\n", "census.csv")
    options = {"nodes": nodes, "population": census, "within": 100}
    assert "--population-column" in faults(links, **options)
    network = read(links, **options, population_column="heads", accident_rate=2e-6)
    assert network.links.attributes(0) == {"length": 1500, "consequence": 1200, "probability": 3e-6}
    assert "--within" in faults(links, population=census)
    assert "need coordinates" in faults(links, population=census, within=5)
    assert "names no coordinate system" in faults(
        links, **options | {"nodes": save("id,x,y\na,0,0\nb,0,9\n", "n")}, population_column="heads"
    )


@pytest.mark.parametrize(
    ("header", "length", "km"),
    [
        ("length", 1200, 1.2),
        ("length", 1.2, 1.2),
        ("length (min)", 1.2, 1.114124),
        ("length (mi)", 1, 1.609344),
    ],
)
def test_the_accident_rate_is_for_a_kilometre_whatever_length_is_in(save, header, length, km):
    nodes = save("id,lon,lat\na,10,60\nb,10,60.01\n", "nodes.csv")
    network = read(save(f"from,to,{header}\na,b,{length}\n"), nodes=nodes, accident_rate=1e-3)
    assert network.links.columns["probability"] == pytest.approx([km / 1000], rel=1e-5)


def test_demands_take_the_nearest_nodes_on_the_ground(save, faults):
    # In degrees, "north" is the nearer to the origin; on the ground, "east" is.
    places = {"east": at(300, 0), "north": at(0, 400), "island": at(1, 1)}
    nodes = pandas.DataFrame([{"id": id_, "lon": lon, "lat": lat} for id_, (lon, lat) in places.items()])
    links = save("from,to\neast,north\n")
    demands = save(
        "source_lon,source_lat,target_lon,target_lat,volume\n10,60,10,60.004,1\n10,60,10,60.05,2\n", "d.csv"
    )
    for network in (
        read(links, nodes=nodes, demands=demands),
        read(links, demands, nodes=nodes),
        read_into(read(links, nodes=nodes), demands=demands),
    ):
        ends = columns_of(network, "demand")
        assert (ends["source"], ends["target"]) == (["east", "east"], ["north", "north"])
        [far] = network.warnings
        assert far.startswith(
            'd.csv line 3: its target at (10, 60.05) is 5.2 km from the nearest node, "north".'
        )
    mixed = save("origin,Dest Lat,Dest Lng,volume\nnorth,60,10,1\n", "m.csv")
    assert columns_of(read(links, nodes=nodes, demands=mixed), "demand")["target"] == ["east"]
    assert "no node with a link has lon and lat" in faults(links, demands=demands)


@pytest.fixture
def streets(save):
    """A two-way street a-b-c, a one-way street that leaves the map at "out", and a depot beside them."""
    links = 'from,to,oneway,geometry\na,b,no,"LINESTRING (10 60, 10.002 60)"\nb,c,no,\nc,out,yes,\n'
    nodes = "id,lon,lat\na,10,60\nb,10.002,60\nc,10.004,60\nout,10.006,60\nDepot,10.002,60.001\n"
    return read(save(links, "links.csv"), nodes=save(nodes, "nodes.csv"))


def test_a_shipment_may_name_its_ends_beside_their_coordinates(streets, save):
    demands = save("Origin,Origin Lon,Origin Lat,Destination,volume\nHarbour,10,60,c,1\n", "d.csv")
    found = columns_of(read_into(streets, demands=demands), "demand")
    assert (found["source"], found["source_name"], found["target"]) == (["a"], ["Harbour"], ["c"])


def test_a_place_beside_a_street_map_takes_the_nearest_node(streets, save):
    network = read_into(streets, demands=save("from,to,volume\nDepot,a,1\nc,a,1\n", "d.csv"))
    assert columns_of(network, "demand")["source"] == ["b", "c"]
    assert "no link reaches Depot" in network.warnings[0]


def test_a_shipment_does_not_begin_where_it_could_not_leave(streets, save):
    rows = "source_lon,source_lat,target_lon,target_lat,volume\n10.006,60,10,60,1\n10,60,10.006,60,1\n"
    network = read_into(streets, demands=save(rows, "d.csv"))
    found = columns_of(network, "demand")
    assert (found["source"], found["target"]) == (["c", "a"], ["a", "out"])
    assert 'its source, "out", is cut off' in network.warnings[0]
