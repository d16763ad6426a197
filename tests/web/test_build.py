"""A build plan with demands, closures and scenarios: on the page, in its downloads, and to Cypher."""

import re
import uuid
from datetime import UTC, date, datetime

import pytest
from playwright.sync_api import expect

import netwright
from netwright.graph.recipes import recipes
from tests.web.steps import bar, button, downloaded, pixels_of, title

TODAY = datetime.now(UTC).date()
NEXT_QUARTER = date(TODAY.year + TODAY.month // 10, (TODAY.month + 2) // 3 % 4 * 3 + 1, 1)


@pytest.fixture(scope="module")
def plan(store):
    """The loop is built at once, and halves the line meanwhile. The spur never pays."""
    ends, name = {"source": "mine", "target": "port"}, f"contracts-{uuid.uuid4().hex[:8]}"
    links = [
        {"id": "line", "capacity": 10, "candidate": False},
        {"id": "Loop", "capacity": 10, "candidate": True, "cost": 20, "closes": "line", "closed_share": 0.5},
        {"id": "Spur", "capacity": 5, "candidate": True, "cost": 500},
    ]
    demands = [
        {"id": "firm", "volume": 8, "value": 5},
        {"id": "small", "volume": 4, "begins": 2, "matrix": "low"},
        {"id": "large", "volume": 15, "begins": 2, "matrix": "high"},
    ]
    params = {"objective": "npv", "value": 2, "scenarios": {"low": 0.5, "high": 0.5}, "horizon": 8}
    params |= {"start_date": NEXT_QUARTER.isoformat(), "period": "quarter"}
    network = netwright.Network.from_rows(
        [row | ends for row in links], demands=[row | ends for row in demands], params=params
    )
    store.import_network(name, network)
    return store.plan("build", name)


def test_the_page_shows_shortfalls_closures_money_and_scenarios(page, plan):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto(f"/plans/{plan.id}?period=1")
    expect(title(page)).to_contain_text("1 build adds 49 to the expected net present value")
    expect(bar(page, "Loop")).to_have_accessible_name(re.compile("closes line"))
    expect(page.get_by_text("3 falls short in")).to_be_visible()
    expect(page.locator(".shortfall")).to_be_visible()
    assert pixels_of(page, "rose")
    box = page.locator(".build").bounding_box()
    assert box["y"] + box["height"] <= 720
    expect(page.get_by_role("row", name="Spur")).to_contain_text("It does not pay")

    page.get_by_label("Time cursor").fill("3")
    expect(page.get_by_text("1.5 falls short in")).to_be_visible()
    page.get_by_label("Scenario", exact=True).select_option("low")
    expect(page.get_by_text("All demand is carried in")).to_be_visible()
    expect(page.get_by_role("row", name="large")).to_have_count(0)
    button(page, "Money").click()
    expect(page.locator(".spending")).to_have_count(1)

    page.get_by_text("Download", exact=True).first.click()
    assert b"<Name>Loop</Name>" in downloaded(page, page.get_by_text("Microsoft Project"))


def test_recipes_say_what_falls_short_and_what_is_closed(store, plan):
    cypher, given = {recipe.name: recipe.cypher for recipe in recipes()}, {"network": plan.network}
    [closed] = store.query(cypher["build-closed-next-quarter"], given)
    assert (closed["link"], closed["closed_share"], closed["build"]) == ("line", 0.5, "Loop")
    [short] = store.query(cypher["build-short-in-year"], given | {"year": NEXT_QUARTER.year + 1})
    assert (short["demand"], short["shortfall"], set(short["held_back_at"])) == (
        "large",
        12,
        {"line", "Loop"},
    )
