"""An energy plan's failures, and its front."""

from playwright.sync_api import expect

import netwright
from netwright.graph.recipes import recipes
from tests.service import eventually
from tests.web.steps import pixels_of, planned


def ring():
    """The traffic from a to c goes direct, and would overload the thin way round."""
    places = {"a": (0, 0), "b": (1, 1), "c": (2, 0)}
    return netwright.Network.from_rows(
        [
            {"id": a + b, "source": a, "target": b, "capacity": capacity, "power": 1, "srlg": group}
            for (a, b), capacity, group in (("ac", 20, "<b>duct</b>"), ("ab", 4, None), ("bc", 10, None))
        ],
        nodes=[{"id": id_, "x": x, "y": y, "power": 10} for id_, (x, y) in places.items()],
        demands=[
            {"source": "a", "target": "c", "volume": v, "matrix": m} for m, v in (("day", 6), ("night", 2))
        ],
    )


def test_a_picked_failure_shows_where_the_traffic_goes(page, store, service, name):
    store.import_network(name, ring())
    params = {"routing": "ecmp", "survive": ["links", "groups"], "matrices": "all"}
    id_ = planned(service, "energy", name, params=params, method="model")
    assert len(service.get(f"plans/{id_}/graph")["demands"]) == 2
    page.goto(f"/plans/{id_}")
    expect(page.get_by_text('would load link "ab" (a – b) to 150.0%')).to_be_visible()
    picker = page.get_by_label("Failure", exact=True)
    expect(picker.get_by_role("option").nth(1)).to_have_text("Worst: Link a – c fails: peak 150%")
    assert pixels_of(page, "rose") == 0

    picker.select_option(label="Group <b>duct</b> fails: peak 150%")
    expect(page.get_by_label("Legend")).to_contain_text("Overloaded")
    eventually(lambda: pixels_of(page, "rose") > 200, 10)
    picker.select_option(label="No failure")
    eventually(lambda: pixels_of(page, "rose") == 0, 10)

    recipe = next(recipe for recipe in recipes() if recipe.name == "energy-worst-failures")
    worst = store.query(recipe.cypher, {"network": name})[0]
    assert (worst["link"], worst["percent_after"], worst["failure"]) == ("ab", 150, "link:ac")


def test_the_front_is_a_chart(page, store, service, name):
    store.import_network(name, ring())
    page.goto(
        f"/plans/{planned(service, 'energy', name, params={'matrix': 'day', 'front': 2}, method='model')}"
    )
    points = page.get_by_role("img", name="Power against total utilisation").locator("circle")
    expect(points).to_have_count(2)
    expect(points.last).to_have_text("21, with 1 router and 2 links asleep")
    expect(page.get_by_label("Failure", exact=True)).to_have_count(0)
