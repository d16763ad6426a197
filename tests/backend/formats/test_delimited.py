import gzip
from datetime import date

import pytest

from netwright import read
from netwright.formats import read_report
from netwright_solvers.core.network import columns_of

PLAIN = (
    "source,target,length,directed,owner\nKöln,01,1234.5,true,Müller\n01,1,0.25,false,\nNA,None,3,false,x y\n"
)
SAVED_AS = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": PLAIN.encode("utf-16-be"),
    "windows code page": PLAIN.encode("cp1252"),
    "separate accents": PLAIN.replace("ö", "o\u0308"),
    "gzip": gzip.compress(PLAIN.encode()),
    "carriage returns": PLAIN.replace("\n", "\r"),
    "windows line ends": PLAIN.replace("\n", "\r\n"),
    "bars": PLAIN.replace(",", "|"),
    "sep line": "sep=:\n" + PLAIN.replace(",", ":"),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "thousands with points": PLAIN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "thousands with commas": PLAIN.replace("1234.5", '"1,234.5"'),
    "thousands with spaces": PLAIN.replace("1234", "1\u202f234"),
    "spaces": PLAIN.replace(",", " , "),
    "capitals": PLAIN.replace("source,target,length,directed,owner", "SOURCE,Target,LENGTH,Directed,OWNER"),
    "synonyms": PLAIN.replace("source,target,length,directed", "Start node,End node,Distance,One-way"),
    "yes and no": PLAIN.replace("true", "Yes").replace("false", "N"),
    "titles": "Roads of the district, 2030\n\nSurveyed by:,us,,,\n" + PLAIN,
    "blank rows": PLAIN.replace("\n", "\n,,,,\n\n"),
    "empty columns": PLAIN.replace("\n", ",,\n"),
    "empty first column": "," + PLAIN.replace("\n", "\n,"),
    "total": PLAIN + "Total,,1237.75,,\n",
    "repeated header": PLAIN + PLAIN.partition("\n")[0],
}


def test_a_plain_table_keeps_ids_as_text(save):
    assert columns_of(read(save(PLAIN)), "link") == {
        "id": ["l1", "l2", "l3"],
        "source": ["Köln", "01", "NA"],
        "target": ["01", "1", "None"],
        "directed": [True, False, False],
        "length": [1234.5, 0.25, 3.0],
        "owner": ["Müller", None, "x y"],
    }


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_table_is_the_same_however_it_was_saved(save, content, way):
    assert content(read(save(SAVED_AS[way]))) == content(read(save(PLAIN, "plain.csv")))


def test_a_code_page_is_guessed_aloud_and_can_be_named(save):
    cyrillic = read(save("from,to\nМосква,Новосибирск\nМосква,Екатеринбург\n".encode("cp1251")))
    assert cyrillic.nodes.ids[0] == "Москва"
    assert read(save("from,to\nБеду,Зодоно\n".encode("cp1251"))).nodes.ids[0] == "Беду"
    polish = save("from,to\nŁódź,Kraków\n".encode("cp1250"))
    assert "--encoding" in read(polish).warnings[0]
    assert read(polish, encoding="cp1250").nodes.ids == ["Łódź", "Kraków"]


@pytest.mark.parametrize(("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)])
def test_a_number_that_reads_two_ways_needs_the_option(save, faults, cell, point, comma):
    path = save(f"from;to;length\na;b;7\nb;c;{cell}\n")
    assert f'line 3: length is "{cell}"' in faults(path)
    assert "--decimal" in faults(path)
    assert read(path, decimal=".").links.columns["length"] == [7, point]
    assert read(path, decimal=",").links.columns["length"] == [7, comma]


def test_one_file_of_a_folder_settles_the_decimal_mark_of_another(save):
    save("from;to;length\na;b;0,5\n", "net/links.csv")
    folder = save("from;to;volume\na;b;1.200\n", "net/demands.csv").parent
    assert read(folder).demands.columns["volume"] == [1200]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["7", "-8"], [7, -8]),
        (["7", "007"], ["7", "007"]),
        (["+4930123456", "1"], ["+4930123456", "1"]),
        (["1", "12345678901234567890123"], ["1", "12345678901234567890123"]),
        (["12E3", "1"], ["12E3", "1"]),
        (["1", "n/a"], ["1", "n/a"]),
        (["YES", "no"], [True, False]),
        (["NO", "NO"], ["NO", "NO"]),
        (["2030-01-31", ""], [date(2030, 1, 31), None]),
        (["2030-02-31", ""], ["2030-02-31", None]),
        (["'=1+1", "'twas"], ["=1+1", "'twas"]),
    ],
)
def test_an_unknown_column_changes_type_only_if_nothing_is_lost(save, cells, values):
    network = read(save("from,to,remark\n" + "".join(f"a,b,{cell}\n" for cell in cells)))
    assert repr(network.links.columns["remark"]) == repr(values)


def test_declared_columns_are_checked_for_type_but_not_for_range(save):
    save("from,to,length,capacity,sign,probability,Risk_LPG\na,b,0,unlimited,-,5%,1\n", "n/links.csv")
    network = read(save("from,to,trips,material,matrix\na,b,1,lpg,0400\n", "n/demands.csv").parent)
    expected = {"length": 0, "capacity": float("inf"), "sign": -1, "probability": 0.05, "risk_lpg": 1}
    assert network.links.attributes(0) == expected
    assert network.demands.attributes(0) == {"volume": 1, "material": "lpg", "matrix": "0400"}


def test_faults_come_together_with_file_line_column_and_value(save, faults):
    save('id,from,to,Distance,oneway\n1,a,"b\nb",1,no\n2,a,c,n/a,maybe\n2,a,,?,no\n', "n/links.csv")
    said = faults(save("from,to,volume\na,zz,lots\n", "n/demands.csv").parent)
    assert 'links.csv line 4: Distance is "n/a"; it must be a number. 1 more like it: line 5.' in said
    assert 'links.csv line 4: oneway is "maybe"' in said
    assert 'links.csv line 5: the id "2" is used twice' in said
    assert "links.csv line 5: it has no target" in said
    assert 'demands.csv line 2: volume is "lots"' in said
    assert 'demands.csv line 2: target is "zz"' in said


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "is empty"),
        (",,", "in no format"),
        ("from,to\nKöln,Zürich\nKöln,Fi".encode() + b"\xeb\n", "line 3: this is not utf-8 text"),
        ("from,to,length\na,b,1,5\nb,c,2\n", 'line 2: "5" is beyond the 3 columns'),
        ('from,to\na,"b\nc,d\n', "line 2: a quotation mark is never closed"),
        ("from,to,length,length\na,b,1,2\n", 'two columns named "length"'),
        ("from,to,length,LENGTH\na,b,1,2\n", None),
        ("here,there,km\na,b,1\n", "The columns are: here, there, km. Try --map link.source=COLUMN"),
        ("id,lon,lat\na,45,120\n", "swapped"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor a workbook"),
    ],
)
def test_a_broken_table_is_explained(save, faults, text, said):
    if said:
        assert said in faults(save(text))
    else:
        assert read(save(text)).links.attributes(0) == {"length": 1, "length_original": 2}


def test_a_mapped_column_is_renamed_and_nothing_is_lost(save, faults):
    path = save("Here,There,length,Minutes (avg)\na,b,1,2\n")
    mapping = {"link.source": "here", "link.target": "There", "link.length": "minutes"}
    network = read(path, mapping=mapping, defaults={"link.risk": "0.5", "node.through": "no"})
    assert network.links.attributes(0) == {"length": 2, "length_original": 1, "risk": 0.5}
    assert network.nodes.columns == {"through": [False, False]}
    assert 'no link has "km"' in faults(path, mapping=mapping | {"link.risk": "km"})
    assert "--default link.risk" in faults(path, mapping=mapping, defaults={"link.risk": "high"})


def test_mapping_from_a_known_attribute_leaves_it_in_place(save):
    network = read(save("from,to,Length (km)\na,b,3\n"), mapping={"link.risk": "length"})
    assert network.links.attributes(0) == {"length": 3, "risk": 3}
    assert network.units["link.length"] == "km"


def test_a_column_of_nodes_called_network_steps_aside(save):
    network = read(save("from,to\na,b\n"), nodes=save("id,network\na,core\n", "more.csv"))
    assert network.nodes.attributes(0) == {"network_original": "core"}
    assert any("network_original" in warning for warning in network.warnings)


def test_nodes_may_be_called_source_and_sink(save):
    assert len(read(save("source,target,capacity\nsource,a,1\na,sink,1\nsource,sink,2\n")).links) == 3
    assert len(read(save("source,a,1\na,sink,1\nsource,sink,2\n")).links) == 3
    assert len(read(save("u v\nv w\n")).links) == 2


@pytest.mark.parametrize("corner", ["", "from/to"])
def test_a_square_table_is_demands(save, corner):
    square = save(f"{corner};1;2;3;Total\n1;-;5;0,5;5,5\n2;7;0;;7\n3;;;;\n", "od.csv")
    demands = columns_of(read(save("1 2\n2 3\n"), demands=square), "demand")
    assert [*zip(demands["source"], demands["target"], demands["volume"], strict=True)] == [
        ("1", "2", 5),
        ("1", "3", 0.5),
        ("2", "1", 7),
    ]


def test_the_report_says_what_was_guessed_and_what_each_problem_lacks(save):
    report = read_report(save("Roads\nFrom;To;Distance\nKöln;b;1,5\n".encode("cp1252"))).to_dict()
    [file] = report["files"]
    guessed = [file[name] for name in ("format", "encoding", "separator", "decimal", "header_line")]
    assert guessed == ["csv", "cp1252", ";", ",", 2]
    assert [(column["column"], column["attribute"], column["samples"]) for column in file["columns"]] == [
        ("From", "source", ["Köln"]),
        ("To", "target", ["b"]),
        ("Distance", "length", ["1.5"]),
    ]
    assert not report["problems"]["hazmat"]["ready"]
    assert 'No link has "risk"' in report["problems"]["hazmat"]["lacks"][0]


def test_hours_that_are_not_read_as_matrices_get_a_warning(save):
    links = save("from,to\na,b\n")
    traffic = save("Hour,from,to,volume\n01:00,a,b,5\n02:00,a,b,4\n", "traffic.csv")
    [warning] = read(links, demands=traffic).warnings
    assert warning.endswith("Try --map demand.matrix=hour.")
    assert not read(links, demands=traffic, mapping={"demand.matrix": "hour"}).warnings
