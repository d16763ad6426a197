"""From a map, a census and depots to a stored network, on the upload page. The places are invented."""

import geopandas
import pytest
from playwright.sync_api import expect
from shapely import LineString, Point

from tests.web.steps import button, title

X, Y = 500_000, 6_650_000


def test_a_shapefile_a_population_and_coordinates_make_a_hazmat_network(
    page, store, name, tmp_path, refusals
):
    refusals.add(400)
    lines = [[(0, 0), (400, 300), (1000, 0), (2000, 0)], [(1000, -800), (1100, -300), (1000, 0)]]
    shapes = [LineString([(X + x, Y + y) for x, y in line]) for line in lines]
    geopandas.GeoDataFrame({"hazmat": [None, "no"]}, geometry=shapes, crs=25832).to_file(
        tmp_path / "roads.shp"
    )
    people = geopandas.GeoDataFrame({"population": [70]}, geometry=[Point(X + 1500, Y + 90)], crs=25832)
    people.to_crs(4326).to_file(tmp_path / "census.shp")
    (tmp_path / "shipments.csv").write_text(
        "source_lon,source_lat,target_lon,target_lat,volume\n9,59.987,9.036,59.987,1\n"
    )

    page.goto("/upload")
    page.get_by_label("Files", exact=True).set_input_files(
        [path for path in sorted(tmp_path.iterdir(), reverse=True) if path.is_file()]
    )
    expect(page.get_by_role("alert")).to_contain_text("go together")
    page.get_by_label("Count people within (m)").fill("100")
    warnings = page.get_by_role("status").filter(has_text="roads.shp")
    expect(warnings).to_contain_text("They were not joined")
    expect(warnings).not_to_contain_text("--")
    page.get_by_label("Split lines where they meet").check()
    page.get_by_label("Keep the map's restrictions").check()
    page.get_by_label("Accidents per km").fill("0.001")
    expect(page.get_by_role("listitem").filter(has_text="dangerous goods?")).to_contain_text("Ready")
    page.get_by_label("Name", exact=True).fill(name)
    button(page, "Store the network").click()
    expect(title(page)).to_have_text(name)

    links = store.get_network(name).links
    rows = sorted(zip(*map(links.column, ("probability", "consequence", "pin_hazmat_open")), strict=True))
    assert [row[1:] for row in rows] == [(0, False), (70, None), (0, None)]
    assert rows[1][0] == pytest.approx(0.001 / 0.9996)
