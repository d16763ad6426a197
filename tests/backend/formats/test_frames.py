"""pandas, GeoPandas, networkx and OSMnx, in and out."""

from datetime import date

import geopandas
import networkx
import numpy as np
import pandas
import pytest
from shapely import LineString

import netwright
from netwright import Network, read
from netwright_solvers.core.network import columns_of


def programme():
    return pandas.DataFrame(
        {
            "source": [1, 1],
            "target": [2.0, 3.0],
            "project": [np.nan, "P"],
            "duration": [None, 2],
            "risk": np.array([0.1, 0.5], np.float32),
            "opens": pandas.to_datetime([None, "2031-05-01"]),
        }
    )


@pytest.mark.parametrize(
    "make",
    [
        read,
        Network.from_rows,
        lambda frame: Network.from_rows(frame.convert_dtypes()),
        lambda frame: Network.from_rows(frame.to_dict("records")),
        lambda frame: Network.from_networkx(
            networkx.from_pandas_edgelist(frame.convert_dtypes(), edge_attr=True)
        ),
    ],
)
def test_a_blank_in_a_frame_is_a_missing_value(make):
    network = make(programme())
    assert network.nodes.ids == ["1", "2", "3"]
    assert network.links.attributes(0) == {"risk": pytest.approx(0.1)}
    assert network.links.attributes(1) == {
        "project": "P",
        "duration": 2,
        "risk": 0.5,
        "opens": date(2031, 5, 1),
    }


def test_read_takes_frames_as_it_takes_files():
    links = pandas.DataFrame(
        {"From": ["a"], "To": ["b"], "Length (km)": ["2.5"]}, pandas.Index(["ab"], name="id")
    )
    matrix = pandas.DataFrame([[0, 3], [np.nan, 0]], index=["a", "b"], columns=["a", "b"])
    network = read(links, nodes=pandas.DataFrame({"power": [4, 5]}, index=["b", "a"]), demands=matrix)
    assert (network.links.ids, network.links.columns) == (["ab"], {"length": [2.5]})
    assert (network.nodes.ids, network.nodes.columns) == (["b", "a"], {"power": [4, 5]})
    assert network.demands.columns == {"volume": [3]}


def test_a_graphs_own_direction_overrules_what_is_left_on_its_edges():
    graph = Network.from_rows([{"source": "p", "target": "q", "directed": True}]).to_networkx()
    assert columns_of(Network.from_networkx(graph.reverse()), "link") == {
        "id": ["l1"],
        "source": ["q"],
        "target": ["p"],
        "directed": [True],
    }
    assert Network.from_networkx(graph.to_undirected()).links.directed.tolist() == [False]
    two_way = Network.from_rows([{"source": "p", "target": "q"}]).to_networkx()
    assert Network.from_networkx(two_way.to_directed()).links.directed.tolist() == [False]


def test_attributes_and_keys_that_clash_with_the_shape_are_kept():
    graph = networkx.MultiGraph([("p", "q", "upper", {"source": "census"})])
    graph.nodes["p"]["id"] = 5
    network = Network.from_networkx(graph)
    assert network.links.columns == {"source_original": ["census"], "key_original": ["upper"]}
    assert network.nodes.columns == {"id_original": [5, None]}


def streets():
    """As OSMnx gives them once projected: a two-way street is two edges."""
    graph = networkx.MultiDiGraph(crs="EPSG:25832")
    graph.add_nodes_from([(7, {"x": 500_000.0, "y": 6_650_000.0}), (8, {"x": 500_000.0, "y": 6_650_090.0})])
    line = LineString([(500_000, 6_650_000), (500_020, 6_650_040), (500_000, 6_650_090)])
    for u, v, shape in ((7, 8, line), (8, 7, line.reverse())):
        graph.add_edge(u, v, osmid=[1, 2], oneway=False, length=np.float64(98.6), geometry=shape)
    return graph


def as_frames(graph):
    nodes = pandas.DataFrame.from_dict(dict(graph.nodes(data=True)), orient="index").rename_axis("osmid")
    nodes = geopandas.GeoDataFrame(
        nodes, geometry=geopandas.points_from_xy(nodes.x, nodes.y), crs="EPSG:25832"
    )
    index = pandas.MultiIndex.from_tuples(graph.edges(keys=True), names=["u", "v", "key"])
    return read(
        geopandas.GeoDataFrame([data for *_, data in graph.edges(data=True)], index, crs="EPSG:25832"),
        nodes=nodes,
    )


@pytest.mark.parametrize("make", [Network.from_networkx, read, as_frames])
def test_an_osmnx_graph_is_taken_as_it_is(make):
    network = make(streets())
    assert (network.nodes.ids, network.links.directed.tolist()) == (["7", "8"], [True, True])
    assert (network.nodes.columns["lon"], network.links.columns["length"]) == ([9, 9], [98.6, 98.6])
    assert network.links.columns["geometry"][0].startswith("LINESTRING (9 59.98")


def test_a_plan_comes_back_as_frames():
    graph = streets()
    networkx.set_edge_attributes(graph, 2, "risk")
    graph.graph["demands"] = [{"source": 7, "target": 8, "volume": 3, "length": "long"}]
    network, plan = read(graph), netwright.evaluate("hazmat", graph, {"links": {"l2": {"open": False}}})
    assert plan.to_frame("links")[["open", "load"]].to_dict("index") == {
        "l1": {"open": True, "load": 3},
        "l2": {"open": False, "load": 0},
    }
    demand = plan.to_frame("demands", network).loc["d1"]
    assert (demand["source"], demand["path"], demand["length"], demand["length_original"]) == (
        "7",
        ["l1"],
        98.6,
        "long",
    )
    drawn = plan.to_frame("links", network, geometry=True).to_crs("EPSG:25832")
    assert drawn.length.tolist() == pytest.approx([98.57, 98.57], abs=0.01)
    assert plan.to_frame("nodes").empty
    assert columns_of(read(network.to_frame()), "link") == columns_of(network, "link")


def test_nullable_short_floats_keep_their_digits_and_a_period_is_a_date():
    columns = {
        "length": pandas.array([0.1, None], "Float32"),
        "earliest": pandas.PeriodIndex(["2030Q3", None], freq="Q"),
    }
    links = read(pandas.DataFrame({"source": ["a", "b"], "target": ["b", "c"]} | columns)).links.columns
    assert (links["length"], str(links["earliest"][0])) == ([0.1, None], "2030-07-01")
