"""Rules from the form to the plan, the graph and a sweep."""

from playwright.sync_api import expect

from tests.networks import ROADS, roads
from tests.web.steps import button, plan_id, title


def test_a_rule_is_made_from_the_networks_values_kept_shown_and_swept(page, store, service, name):
    store.import_network(
        name, roads(params={"rules": ["Ours: link.closed at most 2", "node.seed at least 1"]})
    )
    page.goto(f"/run?network={name}&problem=hazmat")
    expect(page.get_by_role("group", name="Rule 1").get_by_label("Call it")).to_have_value("Ours")
    button(page, "Add a rule").click()
    rule = page.get_by_role("group", name="Rule 2")
    rule.get_by_label("For each").select_option("zone")
    rule.get_by_label("Only where").select_option("zone")
    rule.get_by_label("south").check()
    rule.get_by_label("At most").fill("0")
    rule.get_by_label("Call it").fill("<b>South</b>")
    button(page, "Make the plan").click()
    first = plan_id(page)
    expect(title(page)).to_contain_text("No link is closed")
    expect(page.get_by_role("row").filter(has_text="<b>South</b>")).to_contain_text("south00Yes")
    kept = "MATCH (:Plan {id: $id})-[:KEEPS]->(r) RETURN r.name AS name, r.binds AS binds ORDER BY name"
    assert store.query(kept, {"id": first}) == [
        {"name": "<b>South</b>", "binds": True},
        {"name": "Ours", "binds": False},
    ]

    page.get_by_role("link", name="Plan again").click()
    button(page, "Sweep over values").click()
    page.get_by_label("Sweep over", exact=True).select_option(label="<b>South</b>: at most")
    page.get_by_label("Values", exact=True).fill("0; 1")
    button(page, "Start the sweep").click()
    expect(page.get_by_role("link", name="Proven optimal", exact=True)).to_have_count(2, timeout=120_000)
    runs = service.get(f"sweeps/{page.url.rpartition('/')[2]}")["runs"]
    assert [run["plan"]["objective"] for run in runs] == [20, 4]


def test_the_form_shows_the_defaults_that_a_plan_takes_and_saves_its_rules(page, store, name):
    candidates = [link | {"capacity": 1, "candidate": True} for link in ROADS]
    store.import_network(name, roads(candidates, params={"budget": 7, "reach.max_seeds": 2}))
    page.goto(f"/run?network={name}&problem=reach")
    expect(page.get_by_label("Max seeds")).to_have_value("2")
    expect(page.get_by_label("Budget")).to_have_value("")  # That one is for build.
    button(page, "Add a rule").click()
    page.get_by_label("At most").fill("1")
    button(page, "Save on the network").click()
    expect(page.get_by_text("Saved.")).to_be_visible()
    expect(page.get_by_label("At most")).to_have_value("1")
    assert store.get_network(name).params["reach"]["rules"] == [{"count": "node.seed", "at_most": 1}]
