"""Folders, archives, limits, additions and `complete`."""

import gzip
import io
import zipfile

import pytest

from netwright import InputError, read
from netwright.examples import examples
from netwright.formats import limits, read_into, readiness
from netwright_solvers.core.network import columns_of
from tests.networks import SHIPMENTS, roads

LINKS = "from,to,length\na,b,1\nb,c,2\n"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def matrix(time, volume):
    demand = (
        f'<demand id="D"><source>a</source><target>c</target><demandValue>{volume}</demandValue></demand>'
    )
    return f"<network><meta><time>{time}</time></meta><demands>{demand if volume else ''}</demands></network>"


def test_a_zipped_folder_is_a_folder(save):
    files = {
        "links.csv": LINKS,
        "Nodes.CSV": "id\nlonely one\n",
        "params.json": '{"sink": "c"}',
        "old.csv": "?",
    }
    network = read(save(zipped({f"net/{name}": text for name, text in files.items()} | {"__MACOSX/._x": ""})))
    assert (network.nodes.ids, network.params) == (["lonely one", "a", "b", "c"], {"sink": "c"})
    assert "did not read net/old.csv" in network.warnings[0]


def test_an_archive_writes_nothing_to_the_disk(save, tmp_path):
    path = save(zipped({"../links.csv": LINKS, "in/links.csv": LINKS}), "inner/net.zip")
    assert len(read(path).links) == 2
    assert [item for item in tmp_path.rglob("*") if item.is_file()] == [path]


def test_several_tables_find_their_own_parts(save):
    demands, nodes = save("origin,destination,trips\na,c,4\n", "x"), save("id,penalty\nb,9\n", "y")
    network = read(demands, nodes, save(LINKS))
    assert (len(network.links), network.demands.columns) == (2, {"volume": [4]})
    assert network.nodes.attributes(0) == {"penalty": 9}


def test_a_folder_of_matrices_replaces_the_demands_of_the_source(save):
    save(LINKS, "net/links.csv")
    net = save("from,to,volume\na,b,99\n", "net/demands.csv").parent
    (
        save(matrix("0400", 1), "day/1.xml"),
        save(matrix("0500", 2), "day/2.xml"),
        save(matrix("0600", 0), "day/3.xml"),
    )
    network = read(net, demands=save(",a,b\na,,3\n", "day/peak.csv").parent)
    assert network.demands.ids == ["0400:D", "0500:D", "d3"]
    assert network.demands.columns == {"volume": [1, 2, 3], "matrix": ["0400", "0500", "peak"]}
    assert any("3.xml: this matrix has no demands" in warning for warning in network.warnings)


def test_demands_may_call_nodes_by_name(save):
    nodes, demands = (
        save("id,name\na,Aachen\nb,Bonn\nc,Celle\n", "n"),
        save("from,to,volume\nCelle,Bonn,1\n", "d"),
    )
    assert columns_of(read(save(LINKS), nodes=nodes, demands=demands), "demand")["source"] == ["c"]


def test_demands_are_added_or_replaced(save):
    network = read(save(LINKS), demands=save(matrix("0400", 1), "one"), units={"link.length": "km"})
    more = read_into(network, demands=save(matrix("0500", 2), "two"))
    assert (more.demands.ids, more.units) == (["D", "0500:D"], {"link.length": "km"})
    assert read_into(network, demands=save(matrix("0400", 7), "two")).demands.columns["volume"] == [7]
    assert read_into(more, demands=save("from,to,volume\nb,a,5\n"), replace=True).demands.columns == {
        "volume": [5]
    }
    with pytest.raises(InputError, match='line 2: target is "z"'):
        read_into(more, demands=save("from,to,volume\nb,z,5\n"))
    assert network.demands.ids == ["D"]


def test_node_attributes_are_added_or_replaced(save):
    network = read(save(LINKS), nodes=save("id,power,name\na,1,A\nb,2,B\nc,3,C\n", "old"))
    update = save("node,power\nb,20\n", "new")
    assert read_into(network, nodes=update).nodes.columns["power"] == [1, 20, 3]
    replaced = read_into(network, nodes=update, replace=True)
    assert replaced.nodes.columns == {"name": ["A", "B", "C"], "power": [None, 20, None]}
    assert columns_of(replaced, "link") == columns_of(network, "link")


def test_complete_measures_great_circles_in_km(save):
    network = read(save("name,longitude,latitude\npole,0,90\nwest,179.5,0\neast,-179.5,0\n"), complete=True)
    assert network.links.columns["length"] == pytest.approx([10007.557, 10007.557, 111.195], abs=1e-3)
    assert network.units == {"link.length": "km"}


def test_complete_adds_only_the_links_that_are_missing(save, faults):
    nodes = save("id,x,y\na,0,0\nb,3,0\nc,3,4\n", "n")
    network = read(save(LINKS), nodes=nodes, complete=True, mapping={"link.cost": "length"})
    assert network.links.columns == {"length": [1, 2, 5], "cost": [1, 2, 5]}
    assert len(read(nodes, complete=True, directed=True).links) == 6
    assert "These lack them: b" in faults(save("id,x,y\na,0,0\nb,,\n"), complete=True)
    crowd = "id,x,y\n" + "".join(f"n{n},{n},0\n" for n in range(limits.MOST_COMPLETE_NODES + 1))
    assert "from 2 to 2,000 nodes" in faults(save(crowd), complete=True)


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: gzip.compress(b"1 2\n" * 10_000_000, 6), "unpacks to more than 32 MB"),
        (lambda: zipped({"xl/workbook.xml": b" " * 40_000_000}), "unpacks to more than 32 MB"),
        (lambda: zipped({"a": zipped({"b": zipped({"c": zipped({"d": LINKS})})})}), "nested more than 3"),
        (lambda: zipped({"links.csv": LINKS})[:-30], "cannot be unpacked"),
        (lambda: '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>', "entities"),
        (lambda: "<graphml>" + "<a>" * 100, "nested more than 64"),
        (lambda: '{"links": ' + "[" * 100 + "]" * 100 + "}", "nested more than 64"),
        (lambda: '{"links": ' + "[" * 100_000, "nested more than 64"),
        (lambda: "graph [" + " a [" * 10_000, "nested more than 64"),
        (lambda: "p max 999999999999 1\na 1 2 3\n", "announces 999,999,999,999 nodes"),
        (lambda: "from,to" + ",c" * 6000 + "\na,b" + ",1" * 6000, "5,000 columns"),
    ],
)
def test_a_file_past_a_limit_is_refused(save, faults, make, said):
    assert said in faults(save(make()))


def test_xml_cannot_pull_in_another_file(save, faults):
    other = save("private", "other.txt")
    graph = '<graphml><graph><node id="a"><data key="k">&x;</data></node></graph></graphml>'
    assert "entities" in faults(save(f'<!DOCTYPE g [<!ENTITY x SYSTEM "{other.as_uri()}">]>{graph}'))


def test_a_wrong_name_or_option_leads_to_the_right_one(save, faults):
    path = save(LINKS, "roads.csv")
    assert 'Did you mean "roads.csv"' in faults(path.with_name("road.csv"))
    assert 'Did you mean "graphml"' in faults(path, format="graphlm")
    assert "KIND.ATTRIBUTE" in faults(path, mapping={"length": "km"})
    assert "no example" in faults("example:../formats")


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_an_example_reads_without_a_warning(example):
    network = read(f"example:{example.name}")
    assert network.warnings == ()
    assert len(network.links)


def test_a_network_with_all_that_a_problem_needs_is_ready(save):
    network = read(save(LINKS), demands=save(matrix("t", 1), "d"), defaults={"link.risk": 1})
    assert readiness(network)["hazmat"] == {"ready": True, "lacks": []}


def test_a_network_is_ready_with_several_matrices_and_not_with_no_demands():
    hourly = [{**SHIPMENTS[0], "id": hour, "matrix": hour} for hour in ("08", "20")]
    assert readiness(roads(demands=hourly))["hazmat"]["ready"]
    assert readiness(roads(demands=[]))["tree"]["lacks"] == [
        "There are no demands. Add them with --demands FILE."
    ]
