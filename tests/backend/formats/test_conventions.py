"""Other people's ways to write a direction, a date, an amount, a name or a matrix."""

from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from netwright import Network, read
from netwright.formats import limits, read_report
from netwright_solvers.core.dates import last_day, parse_date
from netwright_solvers.core.lookalikes import near_duplicates, resembles
from netwright_solvers.core.network import columns_of

QUICK = settings(
    max_examples=60, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def table(header, *cells, separator=","):
    rows = [f'p{n},q{n},"{cell}"'.replace(",", separator, 2) for n, cell in enumerate(cells)]
    return "\n".join([separator.join(["from", "to", header]), *rows])


def said(network):
    return "\n".join(network.warnings)


@pytest.mark.parametrize(
    ("header", "cells", "ways"),
    [
        ("oneway", ["yes", "-1", "no", "reversible", ""], "> < = = ="),
        ("ONEWAY", ["F", "T", "B"], "> < ="),
        ("One-way", ["FT", "TF", "", "N"], "> < ="),
        ("directed", ["F", "T"], "= >"),
        ("DIR_TRAVEL", ["T", "B", "F"], "< = >"),
        ("Dir", ["1.0", "0.0", "-1.0"], "> = <"),
        ("directionality", ["inDirection", "in opposite direction", "bothDirections"], "> < ="),
        ("direction", ["Forward", "two-way", "BA"], "> = <"),
        ("Direction", ["A to B", "<-", "<->"], "> < ="),
        ("oneway", ["YES", "UNKNOWN", "REVERSED"], "> = <"),
        ("Sens", ["Sens direct", "Sens inverse", "Double sens"], "> < ="),
        ("direction", ["From-To", "<=", "<=>"], "> < ="),
        ("oneway", ["t", "f"], "> ="),
        ("oneway", ["f", "t", "b", "no"], "> < = ="),
        ("Two-way", ["yes", "no"], "= >"),
        ("direction", ["N", "southbound"], "= ="),
    ],
)
def test_codes_for_direction(save, header, cells, ways):
    links = columns_of(read(save(table(header, *cells))), "link")
    pairs = zip(links["source"], links["directed"], strict=True)
    assert (
        " ".join("=" if not one_way else ">" if source[0] == "p" else "<" for source, one_way in pairs)
        == ways
    )


def test_a_guess_or_an_unknown_code_for_direction_is_said(save, faults):
    assert "F was read as one-way" in said(read(save(table("oneway", "F", "T"))))
    assert 'oneway is "X"' in faults(save(table("oneway", "B", "F", "T", "X")))
    assert "that column is not used" in said(read(save(table("direction", "1", "2"))))
    assert 'oneway is "2"; it must be yes or forward' in faults(save(table("oneway", "1", "2")))
    assert read(save(table("direction", "N", "S"))).warnings == ()


def test_t_and_f_are_flags_in_a_table_whose_other_flags_are_written_so(save):
    text = "from,to,oneway,{}\na,b,T,T\nb,c,F,F\n"
    assert read(save(text.format("candidate"))).links.directed.tolist() == [True, False]
    assert read(save(text.format("bridge"))).links.directed.tolist() == [True, True]


def test_a_default_duration_may_have_its_own_unit(save):
    links = read(save(table("Duration (years)", 2, "")), defaults={"link.duration": "6 months"}).links
    assert links.columns == {"duration": [2, 6], "duration_unit": ["years", "months"]}


def test_an_undirected_graph_follows_its_codes(save):
    text = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 oneway -1 ] ]"
    links = columns_of(read(save(text)), "link")
    assert (links["source"], links["directed"]) == (["2"], [True])


def test_a_table_of_both_directions_is_warned_of_unless_it_says(save):
    assert "--directed" in said(read(save("from,to\nx,y\ny,x\n")))
    assert read(save("from,to,directed\nx,y,no\ny,x,no\n")).warnings == ()


SPELLINGS = (
    "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%Y-%m-%d 00:00:00|%Y-%m-%dT08:30:00Z|%d %b %Y|%d-%b-%y|%B %d, %Y|%A, %d %B %Y"
)
DAYS = st.dates(date(1990, 1, 1), date(2069, 12, 31))


@QUICK
@given(day=DAYS)
def test_a_date_reads_the_same_in_every_unambiguous_spelling(day):
    assert {parse_date(day.strftime(spelling)) for spelling in SPELLINGS.split("|")} == {day}
    quarter = (day.month + 2) // 3
    for text in (
        f"Q{quarter} {day.year}",
        f"{day.year}-Q{quarter}",
        f"{quarter}Q{day:%y}",
        f"{day:%b %Y}",
        f"{day:%Y-%m}",
    ):
        first, last = parse_date(text), last_day(text)
        assert first <= day <= last
        assert (first.day, last.month - first.month) == (1, 2 if "Q" in text else 0)


@QUICK
@given(day=DAYS, day_first=st.booleans())
def test_a_date_in_numbers_is_right_or_refused(save, faults, day, day_first):
    path = save(table("earliest", day.strftime("%d/%m/%Y" if day_first else "%m/%d/%Y")))
    assert read(path, day_first=day_first).links.columns["earliest"] == [day.isoformat()]
    if day.day > 12 or day.day == day.month:
        assert read(path).links.columns["earliest"] == [day.isoformat()]
    else:
        assert "--day-first or --month-first" in faults(path)


@pytest.mark.parametrize(
    "text", ["FY28", "31 Feb 2030", "Q5 2030", "3.5", "soon", "2030-13-01", "5 March", "Ju 2030"]
)
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ValueError):  # noqa: PT011
        parse_date(text)


def test_one_clear_date_settles_its_table_aloud(save, faults):
    network = read(save(table("earliest", "02/03/2031", "03/30/2031", "4", "1. März 2031")))
    assert network.links.columns["earliest"] == ["2031-02-03", "2031-03-30", "4", "2031-03-01"]
    assert "month first" in said(network)
    assert "Write all one way" in faults(save(table("earliest", "30/03/2031", "03/30/2031")))


@QUICK
@given(cents=st.integers(0, 10**11), way=st.integers(0, 5))
def test_an_amount_of_money_reads_exactly(save, cents, way):
    english = f"{cents // 100:,}.{cents % 100:02}"
    german = english.translate(str.maketrans(",.", ".,"))
    text = [
        f"${english}",
        f"USD {english}",
        f"{german} €",
        f"EUR {german.replace('.', ' ')}",
        f"£{english}k",
        f"{german} Mio. €",
    ][way]
    network = read(save(table("cost", text, separator=";")))
    assert network.links.columns["cost"] == [cents * {4: 1000, 5: 10**6}.get(way, 1) / 100]


@pytest.mark.parametrize(
    ("header", "cells", "values"),
    [
        ("cost", ["$1,200", "$ -", "$2bn"], [1200, 0, 2e9]),
        ("cost", ["1.200,- €", "3.400 €"], [1200, 3400]),
        ("Cost ($m)", ["3", "$500k", "1.1 M"], [3, 0.5, 1.1]),
        ("length", ["2.5 km", "300 m"], [2.5, 0.3]),
        ("capacity", ["1 Gbps", "1 GBps", "500 MBps"], [1, 8, 4]),
        ("capacity", ["10 Gbps", "100 Mbps", "unlimited"], [10, 0.1, float("inf")]),
    ],
)
def test_cells_are_put_into_one_unit(save, header, cells, values):
    assert list(read(save(table(header, *cells))).links.columns.values()) == [values]


@pytest.mark.parametrize(
    ("header", "cells", "fault"),
    [
        ("cost", ["$5", "€5"], "mixes the currencies"),
        ("length", ["5 m", "7"], 'length is "5 m"'),
        ("capacity", ["5 m"], 'capacity is "5 m"'),
        ("duration", ["6 moons"], 'duration is "6 moons"'),
    ],
)
def test_cells_that_cannot_be_put_into_one_unit_are_refused(save, faults, header, cells, fault):
    assert fault in faults(save(table(header, *cells)))


@pytest.mark.parametrize("header", ["Length_km", "length in km", "lengthKm", "Distance, km"])
def test_a_header_may_end_with_its_unit(save, header):
    network = read(save(table(header, 4, separator=";")))
    assert (network.links.columns["length"], network.units) == ([4], {"link.length": "km"})
    assert network.links.columns[header.lower()] == [4]
    assert f'took "{header}" as length' in said(network)


def test_a_default_beside_a_similar_column_is_said_by_the_report(save):
    path = save("from,to,capacity,candidate,Duraton,Capital cost,colour\na,b,1,yes,3,5,red\n")
    duration, cost = read_report(path).to_dict()["warnings"]
    assert 'No link has "duration", so it is 1 for all; "duraton" is not used' in duration
    assert "--map 'link.cost=capital cost'" in cost
    assert '"accident risk" is not used' in said(
        read(save(table("Accident risk", 1)), defaults={"link.risk": 2})
    )
    assert not any(resembles(name, "cost") for name in ("coast", "post", "costa_rica"))


@pytest.mark.parametrize(
    "pair",
    [
        "Dock|dock",
        "Old Mill|old_mill",
        "7|007",
        "7|7.0",
        "Köln|Koln",
        "Köln|KÃ¶ln",
        "A 1|A01",
        "a\u00a0b|a b",
        "x\u200b|x",
    ],
)
def test_ids_that_differ_only_in_how_they_were_typed_stay_apart_with_a_warning(pair):
    source, target = pair.split("|")
    network = Network.from_rows([{"source": source, "target": target}])
    assert len(network.nodes) == 2
    assert f'"{source}" and "{target}"' in said(network)


def test_ids_that_are_really_different_raise_no_doubt():
    assert not near_duplicates(
        "ids", ["1-12", "11-2", "1.05", "1.5", "15", "-1", "1", "n1", "n10", "(0, 11)", "(1, 1)"]
    )


def test_a_symmetric_matrix_of_demands_has_both_halves(save):
    matrix = save("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 6\n2 2 1\n", "m")
    demands = columns_of(read(save("1 2\n"), demands=matrix), "demand")
    assert (demands["source"], demands["volume"]) == (["2", "2", "1"], [6, 1, 6])


@pytest.mark.parametrize(
    ("rows", "lengths", "one_way"),
    [
        ("x,0,4,5\ny,4,0,6\nz,5,6,0", [4, 5, 6], False),
        ("x,,,\ny,4,,\nz,5,6,", [4, 5, 6], False),
        ("x,0,4,\ny,3,0,\nz,,,", [4, 3], True),
    ],
)
def test_a_square_table_by_itself_gives_lengths(save, rows, lengths, one_way):
    links = read(save(f",x,y,z\n{rows}\n")).links
    assert (links.columns["length"], set(links.directed.tolist())) == (lengths, {one_way})


@pytest.mark.parametrize(
    "text",
    [
        ",,Ash,Elm\nTown,No,10,20\nAsh,10,0,3\nElm,20,8,0\n",
        "Trips a day\n,,10,20\n,,Ash,Elm\n10,Ash,0,3\n20,Elm,8,0\n",
        "Town,No,10,20\nAsh,10,0,3\nElm,20,8,0\n",
        ",Ash,Elm\n,10,20\n10,0,3\n20,8,0\n",
    ],
)
@pytest.mark.parametrize("ids", [["Ash", "Elm"], ["10", "20"]])
def test_a_square_table_may_have_names_and_numbers_along_its_edges(save, text, ids):
    demands = columns_of(read(save(f"from,to\n{','.join(ids)}\n"), demands=save(text, "od.csv")), "demand")
    assert (demands["source"], demands["volume"]) == (ids, [3, 8])


def test_a_column_for_each_year_is_a_demand_for_each(save):
    wide = save("id,from,to,2031,Q1 2032\ncoal,a,b,5,7\nore,b,a,,2\n", "plan.csv")
    demands = read(save("from,to\na,b\n"), demands=wide).demands
    assert demands.ids == ["coal:2031", "coal:Q1 2032", "ore:Q1 2032"]
    assert (demands.columns["volume"], str(demands.columns["begins"][0])) == ([5, 7, 2], "2031-01-01")
    assert [str(day) for day in demands.columns["ends"]] == ["2031-12-31", "2032-03-31", "2032-03-31"]


def test_a_second_table_in_a_file_is_never_passed_over(save, faults):
    nodes, links = "id,x,y\na,1,2\nb,3,4\n", "from,to,length\na,b,1\n"
    assert "did not read lines 1 to 3" in said(read(save(f"town,mayor\na,Ng\nb,Li\n\n{links}")))
    assert "line 4: a second table begins" in faults(save(f"{links}\n{nodes}"))


def test_too_many_rows_are_refused_before_they_are_read(save, faults, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    assert len(read(save("from,to\n" + "a,b\n" * 3)).links) == 3
    assert "3 rows" in faults(save("from,to\n" + "a,b\n" * 3 + '"never closed\n'))


def test_a_negative_cost_closes_a_direction_as_in_pgrouting(save):
    network = read(save("source,target,cost,reverse_cost\na,b,1,1\nb,c,2,-1\nc,d,-1,3\nd,e,-1,-1"))
    links = columns_of(network, "link")
    assert (links["source"], links["directed"], links["cost"]) == (
        ["a", "b", "d"],
        [False, True, True],
        [1, 2, 3],
    )
    assert "pgRouting" in said(network)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table("One-way street", "yes", "no"), "--map 'link.directed=One-way street'"),
        (table("flow", "FT", "TF"), "--map link.directed=flow"),
        ("from,to,direction\na,b,forward\nb,a,backward", "now runs beside a forward one"),
        (table("cost", "€1.200", "€950"), "its point may mark thousands"),
    ],
)
def test_what_may_be_misread_is_said(save, text, warning):
    assert warning in said(read(save(text)))


def test_files_in_different_units_are_said(save):
    def together(unit):
        return said(read(save(table("Length (km)", 1), "a.csv"), save(table(f"Length ({unit})", 5), "b.csv")))

    assert "km in a.csv, m in b.csv" in together("m")
    assert "several units" not in together("kilometres")


def test_a_day_and_a_month_are_no_date(save, faults):
    assert "has no year" in faults(save(table("earliest", "25-Mar")))


def test_a_whole_amount_under_a_header_in_millions_is_pointed_out(save):
    def warnings(cell):
        return read(save(f'source,target,Cost ($m)\na,b,"{cell}"\n', "links.csv")).warnings

    assert "taken as that many $m" in warnings("$1,200,000")[0]
    assert not warnings("$1,200.50")
