"""From a file to a published plan, and every problem's plan on the screen."""

import re
import uuid
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

import netwright
from netwright.examples import examples
from netwright_solvers.core.registry import NAMES
from tests.networks import hard_roads
from tests.service import eventually
from tests.web.steps import (
    PARAMS,
    bar,
    button,
    downloaded,
    pixels_of,
    plan_id,
    planned,
    store_railway,
    title,
    write_railway,
)


@pytest.fixture(scope="module")
def railway(store, service, tmp_path_factory):
    """The id of a published plan, for tests that publish no other."""
    name = f"railway-{uuid.uuid4().hex[:8]}"
    store_railway(store, name, tmp_path_factory.mktemp("railway"))
    return planned(service, "build", name, params=PARAMS)


def starts(store, network):
    rows = store.query(
        "MATCH (:Node {network: $network})-[l:LINK {candidate: true}]->() RETURN l.id AS id, l.build_start AS start",
        {"network": network},
    )
    return {row["id"]: row["start"] for row in rows}


def test_upload_plan_timeline_pin_plan_again_compare_publish_roll_back(page, store, name, tmp_path, refusals):
    page.goto("/upload")
    page.get_by_label("Files", exact=True).set_input_files(write_railway(tmp_path))
    build = page.get_by_role("listitem").filter(has_text="What should be built when?")
    expect(build).to_contain_text('No link has "capacity"')
    page.get_by_label("Read tonnes as").select_option("link.capacity")
    expect(build).to_contain_text("Ready")
    page.get_by_label("Unit of tonnes").fill("Mt a quarter")
    page.get_by_label("Name", exact=True).fill(name)
    button(page, "Store the network").click()
    expect(title(page)).to_have_text(name)

    page.get_by_role("link", name="Make a plan").click()
    page.get_by_label("What should be built when?").check()
    for label, value in (
        ("Source", "mine"),
        ("Sink", "ship"),
        ("Horizon", "8"),
        ("Start date", "2040-01-01"),
    ):
        page.get_by_label(label, exact=True).fill(value)
    page.get_by_label("Period", exact=True).select_option("quarter")
    page.get_by_label("Publish it at once").check()
    button(page, "Make the plan").click()
    first = plan_id(page)
    expect(title(page)).to_have_text("75% more flow than building nothing, from 2 builds; proven optimal")
    assert starts(store, name) == {"loop": 1, "berth": 2}

    page.get_by_label("Time cursor").fill("1")
    expect(page.get_by_text("What holds the flow at 15 Mt a quarter in Q2 2040")).to_be_visible()
    expect(page.get_by_text("No room is left on Port → Ship")).to_contain_text("20 in Q4 2040, with Berth")

    box = bar(page, "Berth").bounding_box()  # It is two periods wide.
    page.mouse.move(box["x"] + 5, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 5 + box["width"], box["y"] + 5, steps=4)
    page.mouse.up()
    expect(page.get_by_role("region", name="Pins to try")).to_contain_text("Berth starts in Q4 2040")
    button(page, "Plan again with these pins").click()
    page.wait_for_url(f"**?against={first}")
    expect(page.get_by_text("Total flow falls by 10 Mt (7.1%)")).to_be_visible()
    expect(page.get_by_role("row", name="Berth")).to_contain_text("2 quarters later")
    assert starts(store, name) == {"loop": 1, "berth": 2}

    page.get_by_role("link", name="Compare in full").click()
    expect(page.get_by_role("row", name="Flow over all periods")).to_contain_text("140 Mt130 Mt−10 Mt")
    button(page, "Publish").click()
    button(page.get_by_role("dialog"), "Publish").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert starts(store, name) == {"loop": 1, "berth": 4}
    links = store.get_network(name).links
    assert links.attributes(links.row_of["berth"])["pin_build_start"] == 4

    refusals.add(400)
    page.goto(f"/history?network={name}")
    expect(page.get_by_role("row", name="75% more flow")).to_contain_text("Stale")  # The pin is new to it.
    button(page, "Roll back to this").click()
    button(page, "Roll back").click()
    expect(page.get_by_role("alert")).to_contain_text("does not hold on today's data")
    page.get_by_label("Publish it even if it no longer holds").check()
    button(page, "Roll back").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert starts(store, name) == {"loop": 1, "berth": 2}
    for tick in page.get_by_role("checkbox").all():
        tick.check()
    button(page, "Compare").click()
    expect(title(page)).to_have_text("Total flow falls by 10 Mt (7.1%)")


def test_one_cursor_and_one_selection_drive_chart_map_and_table(page, railway):
    page.goto(f"/plans/{railway}?period=1")
    canvas = page.locator(".map canvas")
    expect(canvas).to_have_attribute("data-links", "3")  # Berth has not begun.
    assert pixels_of(page, "amber") > 0
    assert pixels_of(page, "blue") == 0
    page.get_by_label("Time cursor").fill("5")
    button(page, "Play").click()
    page.wait_for_url("**period=8")
    expect(canvas).to_have_attribute("data-links", "4")
    assert pixels_of(page, "amber") == 0
    assert pixels_of(page, "blue") > 0

    page.get_by_role("row", name="Berth").click()
    expect(bar(page, "Berth")).to_have_attribute("aria-pressed", "true")
    page.reload()
    panel = page.get_by_label("Selection", exact=True)
    for fact in ("Cost$50m", "Starts1 Apr 2040", "Ready1 Oct 2040", "ready+5 Mt a quarter", "all+25 Mt"):
        expect(panel).to_contain_text(fact)

    bar(page, "Loop").press("ArrowRight")
    expect(page.get_by_role("row", name="Loop")).to_have_attribute("aria-current", "true")
    expect(page.get_by_role("region", name="Pins to try")).to_contain_text("Loop starts in Q2 2040")
    page.get_by_label("Pin", exact=True).select_option("never")
    expect(page.get_by_role("region", name="Pins to try")).to_contain_text("Loop: never built")


def test_chart_and_decisions_download(page, railway):
    page.goto(f"/plans/{railway}")
    button(page, "Save chart").click()
    svg = downloaded(page, button(page, "As SVG"))
    assert {"Crew 1", "Berth", "Building nothing"} <= set(ElementTree.fromstring(svg).itertext())
    assert b"var(--" not in svg
    button(page, "Save chart").click()
    png = downloaded(page, button(page, "As PNG"))
    assert png.startswith(b"\x89PNG")
    assert len(png) > 40_000  # A blank one packs smaller.
    rows = downloaded(page, button(page, "Download projects as CSV")).decode("utf-8-sig").splitlines()
    assert rows[2] == "Berth,Scheduled,2040-04-01,2040-10-01,1,2,50,5,25,,berth"
    button(page, "Download").click()
    assert b"BEGIN:VEVENT" in downloaded(page, button(page, "Calendar"))


def test_pins_that_cannot_hold_are_explained_on_the_network(page, railway):
    page.goto(f"/plans/{railway}")
    bar(page, "Berth").press("ArrowLeft")
    page.get_by_role("row", name="Loop").click()
    page.get_by_label("Pin", exact=True).select_option("1")
    button(page, "Plan again with these pins").click()
    page.wait_for_url("**?against=*")
    expect(title(page)).to_have_text("No plan can meet these conditions")
    expect(page.get_by_role("alert")).to_contain_text("crew")
    expect(page.get_by_label("Legend")).to_contain_text("Link at fault")
    assert pixels_of(page, "rose") > 0
    page.get_by_role("link", name="Back to that plan").click()
    assert plan_id(page) == railway


def test_sweep_shows_the_plan_at_its_cursor(page, railway):
    page.goto(f"/run?from={railway}")
    button(page, "Sweep over values").click()
    page.get_by_label("Sweep over", exact=True).select_option("crews")
    page.get_by_label("Values", exact=True).fill("0; 2")
    button(page, "Start the sweep").click()
    page.get_by_role("link", name="Nothing is built").wait_for()
    page.get_by_role("slider", name="Crews").fill("1")
    page.get_by_role("link", name="81% more flow").wait_for()
    expect(page.get_by_text("Crew 2", exact=True)).to_be_visible()


def test_cancelled_run_shows_its_progress_and_keeps_its_best_plan(page, store, service, name):
    store.import_network(name, hard_roads())
    page.goto(f"/jobs/{service.submit(problem='hazmat', network=name, time_limit=300, workers=1)}")
    page.locator(".figures > div", has_text=re.compile(r"Best so far\d")).wait_for()
    expect(page.get_by_role("img", name="best plan and the bound").locator("> path").first).to_be_attached()
    button(page, "Cancel the run").click()
    plan = store.get_plan(plan_id(page))
    assert (plan.stopped_by, plan.published, plan.found) == ("cancelled", False, True)


@pytest.mark.parametrize("problem", NAMES)
def test_every_problems_plan_is_drawn_and_tied_to_its_table(page, store, service, name, problem):
    example = next(example for example in examples() if example.problem == problem)
    store.import_network(name, netwright.read(example.folder))
    id_ = planned(service, problem, name, method="heuristic", time_limit=1, workers=1)
    page.goto(f"/plans/{id_}")
    expect(title(page)).to_contain_text(service.get(f"plans/{id_}")["headline"])
    assert page.get_by_label("Legend").get_by_role("listitem").count() >= 2
    assert sum(pixels_of(page, tone) for tone in ("blue", "sky", "teal", "amber")) > 200

    canvas = page.locator(".map canvas")
    tabs = page.get_by_role("group", name="Rows").get_by_role("button").all()
    for tab in tabs or [None]:
        if tab:
            tab.click()
        before = canvas.evaluate("canvas => canvas.toDataURL()")
        page.locator("tbody tr").first.press("Enter")
        expect(page.get_by_label("Selection", exact=True)).to_be_visible()
        eventually(lambda before=before: canvas.evaluate("canvas => canvas.toDataURL()") != before, 10)

    button(page, "Switch to dark colours").click()
    page.set_viewport_size({"width": 820, "height": 1180})
    eventually(lambda: page.evaluate("document.documentElement.scrollWidth") == 820, 10)
    page.get_by_role("link", name="Plan again").click()
    expect(button(page, "Make the plan")).to_be_enabled()


def test_problem_without_a_drawing_is_drawn_from_its_declaration(page, store, service, name):
    """The real replies for a tree, under a name that the page has never heard of."""
    store.import_network(name, netwright.read("example:campus"))
    id_ = planned(service, "tree", name, method="heuristic", time_limit=1, workers=1)

    def rename(route):
        reply = route.fetch()
        route.fulfill(response=reply, body=reply.text().replace('"tree"', '"eighth"'))

    page.route(re.compile(rf"/api/v1/(problems|plans/{id_})$"), rename)
    page.goto(f"/plans/{id_}")
    expect(page.get_by_label("Legend")).to_have_text("Chosen: yesOther linkWidth shows load")
    expect(page.get_by_role("row").filter(has_text="Yes")).to_have_count(15)
    assert pixels_of(page, "blue") > 200
