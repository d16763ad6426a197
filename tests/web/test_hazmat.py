"""A hazmat plan by class, and who gains and who loses."""

from playwright.sync_api import expect

import netwright
from netwright.graph.recipes import recipes
from tests.service import eventually
from tests.web.steps import pixels_of, planned


def town():
    """The main street is the risky way for acid, and the safe way for fuel."""
    places = {"a": (0, 0), "b": (1, 1), "c": (2, 0)}
    return netwright.Network.from_rows(
        [
            {"id": a + b, "source": a, "target": b, "length": 1, "risk": 1, "risk_<b>acid</b>": acid}
            for (a, b), acid in (("ac", 9), ("ab", 1), ("bc", 2))
        ],
        nodes=[{"id": id_, "x": x, "y": y} for id_, (x, y) in places.items()],
        demands=[
            {"source": "a", "target": "c", "volume": 1, "material": name} for name in ("<b>acid</b>", "fuel")
        ],
    )


def test_a_picked_class_shows_its_own_bans_and_routes(page, store, service, name):
    store.import_network(name, town())
    id_ = planned(service, "hazmat", name, params={"classes": ["<b>acid</b>", "fuel"]}, method="model")
    page.goto(f"/plans/{id_}")
    picker, legend = page.get_by_label("Show", exact=True), page.get_by_label("Legend")
    expect(legend).to_contain_text("Closed to some classes")

    picker.select_option(label="Class <b>acid</b>")
    expect(legend).to_contain_text("Closed to <b>acid</b>")
    eventually(lambda: pixels_of(page, "rose") > 0, 10)
    round_the_town = pixels_of(page, "blue")
    picker.select_option(label="Class fuel")
    eventually(lambda: pixels_of(page, "rose") == 0 and 0 < pixels_of(page, "blue") < round_the_town, 10)
    picker.select_option(label="Change in risk")
    eventually(lambda: pixels_of(page, "rose") > 200 and pixels_of(page, "teal") > 200, 10)

    def ask(recipe, *columns):
        [cypher] = [item.cypher for item in recipes() if item.name == recipe]
        return [[row[column] for column in columns] for row in store.query(cypher, {"network": name})]

    assert ask("hazmat-roads-with-more-risk", "link", "added_risk") == [["bc", 2], ["ab", 1]]
    assert ask("hazmat-longest-detours", "detour_percent", "risk_saved") == [[100, 6]]
    closed = "MATCH (:Node {network: $name})-[l:LINK {hazmat_open: false}]->() RETURN l.hazmat_closed_to AS classes"
    assert store.query(closed, {"name": name}) == [{"classes": ["<b>acid</b>"]}]
