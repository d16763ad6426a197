"""A small file of each format, with its traps."""

import json
from contextlib import suppress

import networkx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from netwright import InputError, read
from netwright.formats import read_report
from netwright_solvers.core.network import columns_of


def collection(*features, **more):
    return json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {"type": "Feature", "geometry": {"type": shape, "coordinates": at}, "properties": properties}
                for shape, at, properties in features
            ],
            **more,
        }
    )


SAMPLES = {
    "csv": 'id;from;to;length\n1;a;"b;c";1.234,5\n2;a;d;2\n',
    "edgelist": "% asym signed\n% 3 3 3\n1 2 +1 100\n2 3 -1 200\n3 1 0 300\n",
    "matrixmarket": "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 2\n2 1 0.5\n3 3 2\n",
    "dimacs": "c two arcs\np max 4 2\nn 1 s\nn 3 t\na 1 3 5\na 3 1 7\n",
    "tntp": "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n"
    "<END OF METADATA>\n\n~\tInit node\tTerm node\tCapacity\tLength (ft)\tFree Flow Time\tB\tPower\t;\n"
    "\t1\t2\t900\t5\t0\t0.15\t4\t;\n\t2\t3\t900\t6\t1.5\t0.15\t4;\n",
    "sndlib": "?SNDlib native format; type: network; version: 1.0\nMETA (\n unit = MBITPERSEC\n)\n"
    "NODES (\n A ( 18.6 54.2 )\n B ( 17.9 53.1 )\n)\nLINKS (\n L ( A B ) 0.0 0.0 0.0 9.0 ( 155 1 622 3 )\n)\n"
    "DEMANDS (\n D ( A B ) 1 2.5 UNLIMITED\n E ( A B ) 1 4.0 UNLIMITED\n)\nADMISSIBLE_PATHS (\n)\n",
    "sndlib-xml": '<network xmlns="http://sndlib.zib.de/network"><meta><unit>MBITPERSEC</unit></meta>'
    '<networkStructure><nodes coordinatesType="geographical">'
    '<node id="A"><coordinates><x>18.6</x><y>54.2</y></coordinates></node>'
    '<node id="B"><coordinates><x>17.9</x><y>53.1</y></coordinates></node></nodes><links><link id="L">'
    "<source>A</source><target>B</target><setupCost>9.0</setupCost><additionalModules>"
    "<addModule><capacity>155</capacity><cost>1</cost></addModule>"
    "<addModule><capacity>622</capacity><cost>3</cost></addModule></additionalModules></link></links>"
    '</networkStructure><demands><demand id="D"><source>A</source><target>B</target><demandValue>2.5</demandValue>'
    '</demand><demand id="E"><source>A</source><target>B</target><demandValue>4.0</demandValue></demand>'
    "</demands></network>",
    "gml": 'Creator "us"\ngraph [\n node [ id 0 label "A &amp; B" Longitude 1.5 Latitude 2 ]\n'
    ' node [ id 1 label "None" ]\n node [ id 2 label "C" graphics [ x 1 y 2 ] ]\n'
    " edge [ source 0 target 1 LinkSpeedRaw 1e9 ]\n edge [ source 0 target 1 ]\n edge [ source 1 target 1 ]\n]\n",
    "graphml": '<graphml><key id="c" for="graph" attr.name="crs" attr.type="string"/>'
    + "".join(
        f'<key id="{name}" attr.name="{name}" attr.type="string"/>' for name in ("x", "y", "osmid", "oneway")
    )
    + '<graph edgedefault="directed"><data key="c">epsg:4326</data>'
    '<node id="7"><data key="x">8</data><data key="y">50</data></node><node id="07"/>'
    '<edge id="0" source="7" target="07"><data key="osmid">[1, 2]</data><data key="oneway">False</data></edge>'
    '<edge id="0" source="07" target="7" directed="false"><data key="osmid">3</data></edge></graph></graphml>',
    "geojson": collection(
        ("LineString", [[0, 0], [0, 0.5], [0, 1]], {"source": "survey", "oneway": "-1"}),
        ("MultiLineString", [[[0, 1], [1, 1]], [[1, 1], [2, 1]]], {}),
        ("Point", [0, 1], {"name": "Junction"}),
        ("Polygon", [[[0, 0], [1, 0], [1, 1], [0, 0]]], {}),
    ),
    "gexf": '<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" title="risk" '
    'type="double"><default>1</default></attribute></attributes><nodes><node id="a" label="Ash"/><node id="b"/>'
    '</nodes><edges><edge source="a" target="b" weight="2"><attvalues><attvalue for="0" value="3.5"/></attvalues>'
    '</edge><edge source="b" target="a" type="undirected"/></edges></graph></gexf>',
    "pajek": '% invented\n*Vertices 3\n1 "Old Mill" 0.1 0.2\n2 "Weir"\n3 Ford\n*Arcs\n1 2 4 c Red\n*Edgeslist\n3 1 2\n',
    "repetita": "NODES 2\nlabel x y\nRome 12.5 41.9\nBari 16.9 41.1\n\nEDGES 1\nlabel src dest weight bw delay\n"
    "e 1 0 3 40 2\n",
    "neo4j": '"_id","_labels","id","_start","_end","_type","km"\n"5",":Town:Port","x",,,,\n"6",":Town","y",,,,\n'
    ',,,"6","5","RAIL","7"\n',
    "osm": '<osm version="0.6"><node id="1" lat="1" lon="2"/><node id="2" lat="1" lon="3"/>'
    '<way id="4"><nd ref="1"/><nd ref="2"/><tag k="railway" v="rail"/></way></osm>',
    "node-link": '{"directed": true, "nodes": [{"id": 1, "pos": [1.5, 2]}, {"id": [0, 1]}], '
    '"links": [{"source": 1, "target": [0, 1], "cost": {"day": 1}, "tags": [1, "a"], "big": 1e400}]}',
}


@pytest.fixture
def sample(save):
    return lambda name, **options: read(save(SAMPLES[name], "sample"), **options)


@pytest.mark.parametrize("name", SAMPLES)
def test_content_tells_the_format_whatever_the_encoding_and_line_ends(save, content, name):
    report = read_report(save(SAMPLES[name], "misleading.xlsx"))
    assert report.files[0]["format"] == name
    for saved in (SAMPLES[name].replace("\n", "\r\n").encode("utf-16"), SAMPLES[name].encode("utf-8-sig")):
        assert content(read(save(saved))) == content(report.network)


def test_konect_keeps_direction_signs_and_times(sample):
    links = sample("edgelist").links
    assert links.directed.all()
    assert links.columns == {"sign": [1, -1, 0], "time": [100, 200, 300]}


def test_snap_names_its_columns_in_a_comment(save):
    network = read(
        save("# Directed graph: x.txt\n# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\tSign\n0\t1\t1\n")
    )
    assert network.links.directed.all()
    assert network.links.columns == {"sign": [1]}


def test_a_size_line_is_no_link(save):
    network = read(save("3 2\n1\t2\t1\n2\t3\t-1\n"))
    assert (network.nodes.ids, len(network.links)) == (["1", "2", "3"], 2)
    assert len(read(save("3 2\n1 2\n2 3\n")).links) == 3


def test_an_edge_list_that_does_not_say_is_two_way_with_a_hint(save):
    path = save("1,2,0.5\n2,1,0.7\n")
    assert not read(path).links.directed.any()
    assert "--directed" in read(path).warnings[-1]
    assert read(path, directed=True).links.directed.all()
    assert read(path).links.columns == {"weight": [0.5, 0.7]}


def test_matrix_market_keeps_isolated_nodes_and_loops(sample):
    network = sample("matrixmarket")
    assert network.nodes.ids == ["1", "2", "3", "4"]
    assert columns_of(network, "link")["target"] == ["1", "3"]
    assert not network.links.directed.any()


def test_dimacs_gives_the_source_and_the_sink(sample):
    network = sample("dimacs")
    assert (len(network.nodes), network.params) == (4, {"source": "1", "sink": "3"})
    assert network.links.columns == {"capacity": [5, 7]}
    assert network.links.directed.all()
    assert not sample("dimacs", directed=False).links.directed.any()


def test_tntp_keeps_zones_and_joins_its_node_and_trips_files(save):
    nodes = save("Node\tX\tY\t;\n1\t690309\t1976022\t;\n", "b")
    trips = save("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n 1 : 0.0; 2 : 7.5;\n", "c")
    network = read(save(SAMPLES["tntp"], "a"), nodes, trips)
    assert network.nodes.columns["through"] == [False, True, True, True]
    assert network.nodes.attributes(0) == {"zone": True, "through": False, "x": 690309, "y": 1976022}
    assert network.links.attributes(0) == {
        "capacity": 900,
        "length": 5,
        "free_flow_time": 0,
        "b": 0.15,
        "bpr_power": 4,
    }
    assert network.links.directed.all()
    assert (network.demands.columns, network.units) == ({"volume": [7.5]}, {"link.length": "ft"})


def test_sndlib_capacity_is_what_is_installed_in_both_forms(sample, content):
    network = sample("sndlib")
    assert content(network) == content(sample("sndlib-xml"))
    assert network.links.columns["capacity"] == [0]
    assert network.nodes.attributes(0) == {"lon": 18.6, "lat": 54.2}
    assert network.demands.columns == {"volume": [2.5, 4]}
    assert sample("sndlib", mapping={"link.capacity": "largest_module"}).links.columns["capacity"] == [622]


def test_gml_keeps_parallel_links_and_loops(sample):
    network = sample("gml")
    assert network.nodes.columns["name"] == ["A & B", "None", "C"]
    assert network.nodes.attributes(2) == {"x": 1, "y": 2, "name": "C"}
    assert network.links.columns["capacity"] == [1e9, None, None]


def test_links_follow_when_nodes_take_their_ids_from_a_label(sample):
    network = sample("gml", mapping={"node.id": "label"})
    assert network.nodes.ids == ["A & B", "None", "C"]
    assert columns_of(network, "link")["source"] == ["A & B", "A & B", "None"]


def test_osmnx_text_becomes_numbers_flags_and_lists(sample):
    network = sample("graphml")
    assert network.nodes.attributes(0) == {"lon": 8, "lat": 50}
    assert (network.nodes.ids, network.links.ids) == (["7", "07"], ["l1", "l2"])
    assert network.links.columns == {"osmid": [[1, 2], 3], "oneway": [False, None], "id_original": [0, 0]}
    assert network.links.directed.tolist() == [True, False]


@pytest.mark.parametrize(
    "write",
    [
        networkx.write_graphml,
        networkx.write_gml,
        lambda g, path: path.write_text(json.dumps(networkx.node_link_data(g, edges="edges"))),
    ],
)
def test_what_networkx_writes_is_read(tmp_path, write):
    graph = networkx.MultiDiGraph([(0, 1, {"length": 2.5, "zip": "01"}), (0, 1, {"length": 1.0, "zip": "2"})])
    write(graph, tmp_path / "graph")
    links = read(tmp_path / "graph").links
    assert (links.columns["length"], links.columns["zip"]) == ([2.5, 1.0], ["01", "2"])
    assert links.directed.all()


def test_geojson_lines_join_where_they_end(sample):
    network = sample("geojson")
    links = columns_of(network, "link")
    assert (links["source"], links["target"]) == (["Junction", "Junction"], ["n2", "n3"])
    assert (links["directed"], links["source_original"]) == ([True, False], ["survey", None])
    assert links["length"] == pytest.approx([110.574, 222.605], abs=1e-3)
    assert "left out 1 feature" in network.warnings[0]


def test_projected_geojson_gives_x_and_y(save):
    line = ("LineString", [[500_000, 0], [500_030, 40]], {"from": 1, "to": 2})
    network = read(save(collection(line, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::25832"}})))
    assert (network.nodes.ids, network.nodes.columns["y"]) == (["1", "2"], [0, 40])
    assert (network.links.columns["length"], network.units["node.x"]) == ([0.05002], "EPSG:25832")


def test_gexf_has_typed_attributes_and_mixed_directions(sample):
    network = sample("gexf")
    assert network.links.columns == {"weight": [2, None], "risk": [3.5, 1]}
    assert (network.links.directed.tolist(), network.nodes.columns) == (
        [True, False],
        {"name": ["Ash", None]},
    )


def test_pajek_has_arcs_and_edges(sample):
    links = columns_of(sample("pajek"), "link")
    assert (links["source"], links["target"]) == (["Old Mill", "Ford", "Ford"], ["Weir", "Old Mill", "Weir"])
    assert (links["directed"], links["weight"]) == ([True, False, False], [4, None, None])


def test_repetita_counts_its_nodes_from_0_in_links_and_demands(sample, save):
    network = sample("repetita", demands=save("DEMANDS 1\nlabel src dest bw\nd 0 1 9\n", "traffic"))
    assert (columns_of(network, "link")["source"], network.links.directed.all()) == (["Bari"], True)
    assert network.links.attributes(0) == {"metric": 3, "capacity": 40, "delay": 2}
    assert (columns_of(network, "demand")["source"], network.demands.columns) == (["Rome"], {"volume": [9]})


def test_neo4j_exports_are_one_way_links(sample, save):
    network = sample("neo4j")
    assert network.nodes.attributes(0) == {"labels": ["Town", "Port"], "id_original": "x"}
    assert (network.links.source.tolist(), network.links.directed.all()) == ([1], True)
    node = '{"type":"node","id":"1","labels":["Town"],"properties":{"name":"Ash"}}'
    link = '{"type":"relationship","id":"1","label":"RAIL","start":{"id":"2"},"end":{"id":"1"}}'
    for text in (f"{node}\n{link}\n", f"[{node},{link}]", f'{{"nodes":[{node}],"rels":[{link}]}}'):
        assert columns_of(read(save(text)), "link") == {
            "id": ["1"],
            "source": ["2"],
            "target": ["1"],
            "directed": [True],
            "type": ["RAIL"],
        }


def test_neo4j_admin_files_have_types_and_id_spaces(save):
    mines = save('n:ID(Mine),zip:string,at:point{crs:WGS-84}\n1,12,"{latitude:5.5, longitude:6}"\n', "m.csv")
    links = save(":START_ID(Mine);:END_ID(Port);sizes:int[];old:IGNORE\n1;1;4;x\n", "r.csv")
    network = read(mines, save("n:ID(Port)\n1\n", "p.csv"), links)
    assert (network.nodes.ids, network.links.columns) == (["Mine:1", "Port:1"], {"sizes": [[4]]})
    assert [network.nodes.columns[name][0] for name in ("zip", "lon", "lat")] == ["12", 6, 5.5]
    assert read(links, separator="semicolon").links.columns == {"sizes": [[4]]}


def test_nested_json_becomes_values_that_a_graph_can_store(sample):
    network = sample("node-link")
    assert network.nodes.ids == ["1", "[0, 1]"]
    assert network.links.attributes(0) == {"cost_day": 1, "tags": '[1, "a"]', "big": float("inf")}


def test_topohub_is_read_by_name(faults):
    network = read("topohub:sndlib/polska")
    assert (len(network.nodes), len(network.links), len(network.demands)) == (12, 18, 66)
    assert network.nodes.attributes(0) == {"name": "Gdansk", "lon": 18.6, "lat": 54.2}
    assert network.units == {"link.length": "km"}
    assert 'Did you mean "sndlib/polska"' in faults("topohub:sndlib/polsk")
    assert "no network" in faults("topohub:../data/sndlib/polska")


@pytest.mark.parametrize(
    "name", ["matrixmarket", "dimacs", "tntp", "sndlib", "sndlib-xml", "gml", "graphml", "geojson"]
)
def test_a_file_that_was_cut_short_is_refused(save, faults, name):
    text = SAMPLES[name].rstrip()
    assert "table.txt" in faults(save(text.rpartition("\n")[0] or text[:-20]))


PIECES = st.sampled_from(
    [*"\"'[](){}<>,;:#%\n\r\t -.0", "null", "[]", "{}", "true", "1e999", "9" * 30, "é", "²", "id", "\\ud800"]
)
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES.map(str.encode) | st.binary(max_size=3)), max_size=4
)


@pytest.mark.parametrize("name", SAMPLES)
@settings(
    max_examples=60, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(edits=EDITS, forced=st.booleans(), noise=st.none() | st.none() | st.binary(max_size=40))
def test_any_bytes_give_a_network_or_our_own_error(save, name, edits, forced, noise):
    data = SAMPLES[name].encode() if noise is None else noise
    for share, length, piece in edits:
        at = int(share * len(data))
        data = data[:at] + piece + data[at + length :]
    with suppress(InputError):
        network = read(save(data), format=name if forced else None)
        assert all(type(id_) is str and id_.encode() for id_ in network.nodes.ids + network.links.ids)
        assert all(len(values) == len(network.links) for values in network.links.columns.values())
