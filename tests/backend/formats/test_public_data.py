"""Files as their authors published them, against the counts that they give."""

import pytest

from netwright import read

ZOO = {"Abilene": (11, 14), "Geant2012": (40, 61), "Interoute": (110, 158), "Cogentco": (197, 245)}
SNDLIB = {"abilene": (12, 15, 132), "geant": (22, 36, 462), "polska": (12, 18, 66)}
COUNTS = {
    **{
        f"hazmat-kwon/{name}": (90, 149, 0)
        for name in ("Albany-Data.csv", "Albany-Data.xlsx", "Buffalo-Data.csv")
    },
    **{
        f"topology-zoo/{name}.{form}": (*size, 0) for name, size in ZOO.items() for form in ("gml", "graphml")
    },
    **{
        f"sndlib/{form}".format(name): size
        for name, size in SNDLIB.items()
        for form in ("native/{}.txt", "xml/{}.xml")
    },
    "sndlib/native/germany50.txt": (50, 88, 662),
    "sndlib/native/zib54.txt": (54, 81, 1501),
    "sndlib/native/brain.txt": (161, 332, 14311),
    "signed-snap/soc-sign-bitcoinalpha.csv": (3783, 24186, 0),
    "signed-konect/out.ucidata-gama": (16, 58, 0),
    "signed-konect/out.moreno_sampson_sampson": (18, 188, 0),
    "signed-slashdot/soc-sign-Slashdot081106.mtx.zip": (77357, 516575, 0),
    "tntp/SiouxFalls_net.tntp tntp/SiouxFalls_node.tntp tntp/SiouxFalls_trips.tntp": (24, 76, 528),
    "tntp/Anaheim_net.tntp tntp/anaheim_nodes.geojson tntp/Anaheim_trips.tntp": (416, 914, 1406),
    "tntp/ChicagoSketch_net.tntp tntp/ChicagoSketch_node.tntp": (933, 2950, 0),
    "tntp/anaheim.geojson": (416, 914, 0),
    "dimacs-maxflow/ak-4102.max": (16414, 24619, 0),
    "dimacs-maxflow/max_flow.dat": (8, 20, 0),
    "osm/network.graphml": (84, 192, 0),
    "osm/railways.geojson": (36, 32, 0),
}


@pytest.mark.parametrize("names", COUNTS)
def test_a_published_network_reads_whole(public, names):
    network = read(*(public / name for name in names.split()))
    assert (len(network.nodes), len(network.links), len(network.demands)) == COUNTS[names]


def test_a_day_of_traffic_is_24_matrices(public):
    network = read(public / "sndlib/xml/abilene.xml", demands=public / "sndlib/dynamic-abilene")
    assert len(set(network.demands.columns["matrix"])) == 24
