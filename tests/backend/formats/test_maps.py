"""Maps: their formats, their coordinate systems, and how their lines join. All the places are invented."""

import sqlite3
import zipfile
from contextlib import closing

import geopandas
import osmium
import pytest
from shapely import LineString, MultiLineString, Point

from netwright import read, write
from netwright.formats import limits, read_report
from netwright_solvers.core.network import columns_of

UTM = "EPSG:25832"
X, Y = 500_000, 6_650_000
"""On the central meridian, 9° east, near 60° north. There a metre on the ground is 0.9996 on the map."""


def layer(*lines, crs=UTM, **columns):
    shapes = [LineString([(X + x, Y + y) for x, y in line]) for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=crs)


def roads():
    return layer(
        [(0, 0), (0, 1000)],
        [(0, 1000), (300, 1000), (300, 1400)],
        NAME=["Ås", None],
        ONEWAY=["B", "T"],
        lanes=[2, None],
    )


def sizes(network):
    return len(network.nodes), len(network.links)


@pytest.mark.parametrize(
    "crs",
    [UTM, "EPSG:3857", "EPSG:4326", "EPSG:4258", "EPSG:3035", "+proj=utm +zone=32 +units=us-ft +datum=WGS84"],
)
def test_lengths_are_on_the_ground_and_nodes_in_place_in_every_system(crs):
    network = read(roads().to_crs(crs))
    assert network.links.columns["length"] == pytest.approx([1 / 0.9996, 0.7 / 0.9996], abs=2e-6)
    assert (network.nodes.columns["lon"][0], network.nodes.columns["lat"][0]) == pytest.approx(
        (9, 59.9873), abs=1e-4
    )
    assert network.units["link.length"] == "km"


@pytest.mark.parametrize("name", ["roads.shp", "roads.gpkg", "roads.geojson", "roads.shp.zip", "roads.csv"])
def test_every_format_gives_the_same_map(tmp_path, name):
    if name.endswith(".csv"):
        roads().to_wkt().to_csv(tmp_path / name, index=False)
    else:
        roads().to_file(tmp_path / name)
    network = read(tmp_path / name, crs=UTM if name.endswith(".csv") else None)
    links = columns_of(network, "link")
    assert (links["source"], links["target"], links["directed"]) == (
        ["n1", "n3"],
        ["n2", "n2"],
        [False, True],
    )
    assert (links.get("NAME") or links["name"], links["lanes"]) == (["Ås", None], [2, None])
    assert links["length"] == pytest.approx([1.0004, 0.7003], abs=1e-4)
    assert links["geometry"][1].startswith(f"LINESTRING ({network.nodes.columns['lon'][2]} ")
    assert (network.nodes.columns["x"][0], network.units["node.x"]) == (X, UTM)


def test_a_projected_map_comes_back_from_an_export(tmp_path, content):
    write(network := read(roads()), tmp_path / "out.geojson")
    assert content(read(tmp_path / "out.geojson")) == content(network)


def test_a_table_of_x_and_y_is_placed_by_its_system(save, faults):
    links, nodes = save("from,to\na,b\n"), save(f"id,x,y\na,{X},{Y}\nb,{X},{Y + 9}\n", "n.csv")
    assert read(links, nodes=nodes, crs="25832").nodes.columns["lon"] == [9, 9]
    assert "no place on earth" in faults(links, nodes=nodes, crs="EPSG:4326")
    assert "There is no coordinate system" in faults(links, crs="EPSG:1")
    assert "refers to a file" in faults(links, crs=f"+proj=longlat +nadgrids={nodes}")


def test_a_shapefile_needs_its_companions_and_keeps_its_code_page(tmp_path, faults):
    roads().assign(NAME="Łódź").to_file(tmp_path / "a.shp", encoding="cp1250")
    assert read(*sorted(tmp_path.iterdir())).links.columns["NAME"] == ["Łódź"] * 2
    (tmp_path / "a.prj").unlink()
    assert "--crs" in read(tmp_path / "a.shp").warnings[0]
    (tmp_path / "a.dbf").write_bytes((tmp_path / "a.dbf").read_bytes()[:-30])
    assert "a row for each" in faults(tmp_path / "a.shp")
    (tmp_path / "a.shx").unlink()
    assert "without its .shx" in faults(tmp_path / "a.shp")


def test_one_of_several_layers_must_be_chosen(tmp_path, faults):
    folder, package = tmp_path / "maps", tmp_path / "map.gpkg"
    folder.mkdir()
    for name, frame in (("roads", roads()), ("railways", layer([(0, 0), (5, 5)]))):
        frame.to_file(folder / f"gis_{name}_free.shp")
        frame.to_file(package, layer=name)
    geopandas.GeoDataFrame({"id": ["halt"]}, geometry=[Point(X, Y)], crs=UTM).to_file(package, layer="nodes")
    with zipfile.ZipFile(tmp_path / "maps.zip", "w") as archive:
        for path in folder.iterdir():
            archive.write(path, path.name)
    for source in (package, tmp_path / "maps.zip"):
        assert "--layer" in faults(source)
        assert sizes(read(source, layer="railways")) == (2, 1)
    assert columns_of(read(package, layer="roads"), "link")["source"][0] == "halt"


@pytest.mark.parametrize(
    "change",
    [
        "PRAGMA writable_schema=1; INSERT INTO sqlite_master VALUES "
        "('table', 'v', 'v', 0, 'CREATE VIRTUAL TABLE v USING VirtualOGR(''other.shp'')')",
        "CREATE VIEW v AS SELECT * FROM roads;"
        "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'features')",
        "ALTER TABLE roads ADD COLUMN v AS (1 + 1)",
    ],
)
def test_a_geopackage_may_not_run_anything(tmp_path, faults, change):
    roads().to_file(tmp_path / "roads.gpkg")
    with closing(sqlite3.connect(tmp_path / "roads.gpkg")) as database:
        database.executescript(change)
    assert "does not run" in faults(tmp_path / "roads.gpkg")


def test_gdal_never_sees_a_file_that_names_another(tmp_path, save, faults):
    roads().to_file(tmp_path / "other.shp")
    text = f"<OGRVRTLayer name='other'><SrcDataSource>{tmp_path}/other.shp</SrcDataSource></OGRVRTLayer>"
    text = f"<OGRVRTDataSource>{text}</OGRVRTDataSource>"
    assert "is no shapefile" in faults(save(text, "a.shp"), format="shapefile")
    assert "is no geopackage" in faults(save(text, "a.gpkg"), format="gpkg")


@pytest.mark.parametrize("name", ["roads.shp", "roads.gpkg"])
def test_the_limit_on_rows_holds_for_maps(tmp_path, faults, monkeypatch, name):
    roads().to_file(tmp_path / name)
    monkeypatch.setattr(limits, "MOST_ROWS", 1)
    assert "past the limit" in faults(tmp_path / name)


STREET = [(0, 0), (100, 0), (400, 0)]


@pytest.mark.parametrize(
    ("other", "options", "joined"),
    [
        ([(100, -50), (100, 0), (100, 50)], {"split": True}, (5, 4)),
        ([(250, -50), (250, 0)], {"split": True}, (4, 3)),
        ([(250, -50), (250, -0.4)], {"snap": 0.5}, (4, 3)),
        ([(400.007, 0), (500, 0)], {"snap": 0.01}, (3, 2)),
    ],
)
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
def test_lines_that_meet_are_joined_on_request(other, options, joined, crs):
    frame = layer(STREET, other).to_crs(crs)
    if crs != UTM and other[-1] == (250, 0):
        options = {"snap": 0.01}  # What is straight on one map bends by millimetres on another.
    apart = read_report(frame).to_dict()
    assert apart["components"] == 2
    assert f"--{next(iter(options))}" in apart["warnings"][0]
    report = read_report(frame, **options)
    assert (sizes(report.network), report.to_dict()["components"]) == (joined, 1)
    assert not any("not joined" in warning for warning in report.network.warnings)


def test_a_bridge_and_a_wider_gap_stay_apart():
    frame = layer(STREET, [(250, -50), (250, 50)], [(0, 0.6), (0, 50)])
    assert read_report(frame, split=True, snap=0.5).to_dict()["components"] == 3


def test_snapping_neither_swallows_a_short_link_nor_creeps_along_a_chain():
    assert sizes(read(layer([(-9, 0), (0, 0)], [(0, 0), (0.3, 0)], [(0.3, 0), (9, 0)]), snap=1)) == (4, 3)
    comb = layer(*([(0.8 * n, 0), (50 * n - 100, 200)] for n in range(5)))
    assert read_report(comb, snap=1).to_dict()["components"] > 1


def test_the_pieces_of_a_line_share_its_amounts_and_are_one_project():
    frame = layer(
        STREET,
        [(100, 0), (100, 9)],
        id=["main", "spur"],
        cost=[80, 5],
        max_risk=[80, 5],
        capacity=[7, 7],
        candidate=[True, False],
    )
    links = read(frame, split=True).links
    assert links.ids == ["main.1", "main.2", "spur"]
    assert links.columns["cost"] == pytest.approx([20, 60, 5], abs=1e-3)
    assert links.columns["max_risk"] == links.columns["cost"]
    assert (links.columns["capacity"], links.columns["project"]) == ([7, 7, 7], ["main", "main", None])


def test_a_feature_that_names_its_ends_is_one_link_in_however_many_parts():
    parts = MultiLineString([[(X, Y), (X, Y + 100)], [(X, Y + 110), (X, Y + 310)]])
    links = read(
        geopandas.GeoDataFrame({"from": [1], "to": [2], "risk": [6]}, geometry=[parts], crs=UTM)
    ).links
    assert (links.columns["risk"], links.columns["length"]) == ([6], [pytest.approx(0.3 / 0.9996, abs=1e-6)])


def osm(*ways, nodes=range(1, 10), barrier=None):
    def tags(given):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in given.items())

    bollard = tags({"barrier": "bollard"})
    points = [
        f'<node id="{n}" version="1" lat="{60 + abs(n) / 100}" lon="5">{bollard * (n == barrier)}</node>'
        for n in nodes
    ]
    lines = [
        f'<way id="{id_}" version="1">' + "".join(f'<nd ref="{n}"/>' for n in refs) + f"{tags(given)}</way>"
        for id_, (refs, given) in enumerate(ways, 1)
    ]
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(points + lines)}</osm>'


TOWN = osm(
    ([1, 2, 3, 4], {"highway": "primary", "tunnel": "yes", "hazmat": "no"}),
    ([3, 5], {"highway": "residential", "oneway": "-1"}),
    ([5, 6], {"highway": "motorway"}),
    ([2, 7], {"highway": "footway"}),
    ([4, 7], {"highway": "tertiary", "hgv": "no"}),
    ([6, 7], {"highway": "service", "access": "private", "hgv": "delivery", "hazmat": "destination"}),
    ([8, 9], {"railway": "rail"}),
)


def test_openstreetmap_gives_a_lorrys_roads_split_at_junctions(save, tmp_path, content):
    network = read(save(TOWN, "town.osm"))
    links = columns_of(network, "link")
    assert links["id"] == ["1.1", "1.2", "2.1", "3.1", "6.1"]
    assert [*zip(links["source"], links["target"], links["directed"], strict=True)] == [
        ("1", "3", False), ("3", "4", False), ("5", "3", True), ("5", "6", True), ("6", "7", False),
    ]  # fmt: skip
    assert (links["tunnel"][:3], links["hazmat"][:3]) == ([True, True, False], ["no", "no", None])
    assert links["length"][0] == pytest.approx(0.02 * 111.412, abs=1e-4)  # km in a degree at 60° north
    assert read(tmp_path / "town.osm", layer="railways").nodes.ids == ["8", "9"]
    with osmium.SimpleWriter(tmp_path / "town.pbf") as writer:
        for item in osmium.FileProcessor(tmp_path / "town.osm"):
            writer.add(item)
    assert content(read(tmp_path / "town.pbf")) == content(network)


def test_the_maps_own_bans_become_pins_on_request(save):
    path = save(TOWN, "town.osm")
    assert "pin_hazmat_open" not in read(path).links.columns
    assert "--keep-restrictions" in read(path).warnings[-1]
    kept = read(path, keep_restrictions=True)
    assert kept.links.columns["pin_hazmat_open"] == [False, False, None, None, None]
    assert "1 link for local deliveries" in kept.warnings[-1]


def test_an_extract_may_be_clipped_edited_or_barred(save, faults):
    road = {"highway": "primary"}
    clipped = read(save(osm(([1, 2, 99, 3, 4, 98], road))))
    assert (columns_of(clipped, "link")["source"], "lacks some nodes" in clipped.warnings[0]) == (
        ["1", "3"],
        True,
    )
    assert read(save(osm(([-1, -2], road), nodes=[-1, -2]))).nodes.ids == ["-2", "-1"]
    assert read(save(osm(([1, 2, 3], road), barrier=2))).nodes.columns["through"] == [None, False, None]
    edited = osm(([1, 2], road), ([2, 3], road)).replace('<way id="1"', '<way action="delete" id="1"')
    assert read(save(edited.replace(' version="0.6"', ""))).links.ids == ["2.1"]
    assert "no road that a lorry may use" in faults(save(osm(([1, 2], {"highway": "path"}))))
    assert "cannot be read" in faults(save(TOWN[:-40]))
    assert "cannot be read" in faults(save(TOWN.replace("<osm", '<!DOCTYPE osm [<!ENTITY a "b">]><osm')))


def test_a_pbf_file_may_not_unpack_without_limit(save, faults):
    block = b"\x10\x80\x80\x80\x20"  # It announces 64 MB.
    header = b"\x0a\x09OSMHeader\x18" + bytes([len(block)])
    data = len(header).to_bytes(4) + header + block
    assert "unpacks to more than" in faults(save(data))
    assert "cut short" in faults(save(data[:-1]))


def test_a_gmns_folder_has_lanes_zones_and_a_system(save):
    save(f"node_id,x_coord,y_coord,zone_id\n1,{X},{Y},10\n2,{X},{Y + 50},20\n", "gmns/node.csv")
    save(
        "link_id,from_node_id,to_node_id,directed,dir_flag,length,lanes,capacity,geometry_id\n"
        "a,1,2,true,-1,50,2,900,g\nb,2,1,,1,50,1,900,\n",
        "gmns/link.csv",
    )
    save(
        f'geometry_id,geometry\ng,"LINESTRING ({X} {Y + 50}, {X + 5} {Y + 9}, {X} {Y})"\n',
        "gmns/geometry.csv",
    )
    save("dataset_name,long_length,crs\ninvented,meter,25832\n", "gmns/config.csv")
    network = read(save("o_zone_id,d_zone_id,volume\n20,10,4\n", "gmns/demand.csv").parent)
    links = columns_of(network, "link")
    assert (links["source"], links["directed"], links["capacity"]) == (["1", "2"], [True, True], [1800, 900])
    assert links["geometry"][0].startswith(f"LINESTRING (9 {network.nodes.columns['lat'][0]},")
    assert (columns_of(network, "demand")["source"], network.units["link.length"]) == (["2"], "meter")


def test_several_maps_join_by_place_and_not_by_their_made_up_ids():
    west, east = layer([(0, 0), (100, 0)]), layer([(200, 50), (100, 0)])
    links = columns_of(read(west, east), "link")
    assert (links["source"], links["target"]) == (["n1", "n3"], ["n2", "n2"])
    depot = geopandas.GeoDataFrame({"code": ["depot"]}, geometry=[Point(X + 100, Y)], crs=UTM)
    network = read(west, nodes=depot, mapping={"node.id": "code"})
    assert network.nodes.ids == ["n1", "depot"]
    both = geopandas.GeoDataFrame(
        {"code": ["depot", None]}, geometry=[*depot.geometry, *west.geometry], crs=UTM
    )
    assert read(both, mapping={"node.id": "code"}).nodes.ids == ["depot", "n2"]


def test_postgis_names_the_system_in_each_shape(save):
    network = read(save(f'id,geom\n1,"SRID=25832;LINESTRING({X} {Y},{X} {Y + 1000})"'))
    assert network.links.columns["length"] == pytest.approx([1.0004], abs=1e-4)


def test_a_table_that_names_its_ends_is_placed_by_its_lines(save):
    rows = [
        "from,to,oneway,WKT",
        "c,d,no,",
        f'a,b,-1,"LINESTRING({X} {Y},{X + 300} {Y},{X + 300} {Y + 400})"',
        f'b,c,no,"LINESTRING({X + 300} {Y + 400},{X + 300} {Y + 900})"',
    ]
    table, trips = save("\n".join(rows)), save(f"source_x,source_y,target,volume\n{X},{Y},c,1", "trips.csv")
    network = read(table, demands=trips, crs=UTM)
    links, nodes = columns_of(network, "link"), network.nodes
    assert (links["source"], links["length"][0]) == (["c", "b", "b"], None)
    assert links["length"][1:] == pytest.approx([0.7, 0.5], abs=1e-3)
    assert links["geometry"][1].startswith("LINESTRING (9.005")
    assert nodes.attributes(nodes.row_of["a"])["lon"] == pytest.approx(9)
    assert columns_of(network, "demand")["source"] == ["a"]
    assert "length" not in read(table, nodes=save("id,x,y\na,0,0", "nodes.csv")).links.columns
    assert "not read as a map" in read(save('from,to,wkt\na,b,"LINESTRING(1 2,"')).warnings[0]


@pytest.mark.parametrize(("crs", "nodes"), [("EPSG:4326", 3), ("EPSG:3857", 4)])
def test_lines_meet_at_the_date_line(crs, nodes):
    lines = [LineString([(179.9, -17), (180, -17)]), LineString([(-180, -17), (-179.9, -17)])]
    frame = geopandas.GeoDataFrame(geometry=lines, crs=crs)
    assert len(read(frame).nodes) == nodes
    assert crs != "EPSG:4326" or len(read(frame[:1], frame[1:]).nodes) == 3


def test_openstreetmap_leaves_out_what_is_disused_and_counts_its_limits(save):
    ways = "".join(
        f'<way id="{n}"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="{key}" v="{value}"/></way>'
        for n, (key, value) in enumerate(
            [("maxweight", "3.5"), ("disused", "yes"), ("oneway:vehicle", "yes")], 1
        )
    )
    gate = '<node id="2" lon="10.1" lat="60"><tag k="barrier" v="gate"/><tag k="locked" v="yes"/></node>'
    network = read(save(f'<osm version="0.6"><node id="1" lon="10" lat="60"/>{gate}{ways}</osm>'))
    assert (network.links.ids, network.links.directed.tolist()) == (["1.1", "3.1"], [False, True])
    assert network.nodes.columns["through"] == [None, False]
    assert "size or time on 1 way are not applied" in " ".join(network.warnings)


def test_lines_that_name_their_ends_may_be_drawn_either_way_and_are_checked_against_the_map():
    lines = [(100, 0), (0, 0)], [(100, 0), (200, 0)]
    network = read(layer(*lines, u=["a", "b"], v=["b", "c"], length=[1, 1]))
    assert (network.nodes.columns["x"], network.warnings) == ([X, X + 100, X + 200], ())
    assert "some lie elsewhere" in read(layer(*lines, start=[2001, 2002], end=[2030, 2031])).warnings[0]


def test_a_system_that_the_file_overrules_is_said():
    assert "read in EPSG:25832, not EPSG:3857" in read(roads(), crs="EPSG:3857").warnings[0]
