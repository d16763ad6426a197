"""Networks, schedules, Cypher, signing in, and what users' text may not do."""

import os
import re

import networkx as nx
from playwright.sync_api import expect

import netwright
from tests.service import Service, eventually
from tests.web.steps import (
    LINKS,
    NODES,
    PARAMS,
    bar,
    button,
    downloaded,
    plan_id,
    planned,
    store_railway,
    title,
)


def test_edit_in_place_makes_the_plan_stale_and_a_bad_value_is_refused(
    page, store, service, name, tmp_path, refusals
):
    refusals.add(400)
    store_railway(store, name, tmp_path)
    planned(service, "build", name, params=PARAMS)
    page.goto(f"/networks/{name}")
    expect(page.get_by_label("Published plans")).to_contain_text("Up to date")
    expect(page.get_by_role("columnheader", name="Capacity")).to_contain_text("Mt a quarter")

    def edit(value, key="Enter"):
        page.get_by_label("Edit capacity of line").click()
        page.keyboard.type(value)
        page.keyboard.press(key)

    edit("99", "Escape")
    edit("plenty")
    expect(page.get_by_role("alert")).to_contain_text("plenty")
    expect(page.get_by_label("Edit capacity of line")).to_have_text("10")
    edit("12.5")
    expect(page.get_by_label("Published plans")).to_contain_text("Stale")
    links = store.get_network(name).links
    assert links.attributes(links.row_of["line"])["capacity"] == 12.5
    page.goto("/")
    expect(page.get_by_role("article", name=name)).to_contain_text("Stale")


def test_replacing_a_network_tells_what_became_of_its_pins(page, store, name, tmp_path):
    store.import_network(
        name, netwright.Network.from_rows([{"source": "a", "target": "b", "pin_hazmat_open": True}])
    )
    (tmp_path / "roads.csv").write_text("source,target\nb,c\n")
    page.goto(f"/upload?replace={name}")
    page.get_by_label("Files", exact=True).set_input_files(tmp_path / "roads.csv")
    button(page, "Store the network").click()
    expect(page.get_by_text("Pins went with rows")).to_be_visible()
    page.get_by_role("link", name="Open the network").click()
    expect(title(page)).to_have_text(name)


def test_a_plan_that_is_missing_from_the_graph_is_written_back_and_its_started_work_held(
    page, store, service, name, tmp_path
):
    store_railway(store, name, tmp_path)
    id_ = planned(service, "build", name, params=PARAMS | {"as_of": 1})
    store.query("MATCH (:Node {network: $name})-[l]->() REMOVE l.build_start", {"name": name}, write=True)
    page.goto(f"/networks/{name}")
    page.get_by_label("Published plans").get_by_text("Missing from the graph").click()
    button(page, "Write it back").click()
    button(page, "Write back").click()
    expect(page.get_by_text("Published", exact=True)).to_be_visible()
    assert store.get_plan(id_).missing == 0

    page.get_by_role("link", name="Plan again").click()
    page.get_by_label("Hold the work that has started").check()
    page.get_by_label(re.compile("^As of")).fill("2")
    button(page, "Make the plan").click()
    assert store.get_plan(plan_id(page)).request["pins"] == {"link:loop": "2040-01-01"}


def test_table_sorts_searches_and_follows_the_map(page, store, name, tmp_path):
    store_railway(store, name, tmp_path)
    page.goto(f"/networks/{name}")
    ids = page.locator("tbody small")
    button(page, "Cost $m").dblclick()
    expect(ids.first).to_have_text("berth")
    page.get_by_label("Search links").fill("LOO")
    expect(ids).to_have_text(["loop"])

    # The railway spans the map's width, so its westmost node lies at the left margin.
    surface = page.get_by_role("application")
    box = surface.bounding_box()
    for y in range(10, int(box["height"]), 12):
        page.mouse.click(box["x"] + 60, box["y"] + y)
        if "node" in page.evaluate("location.search"):
            break
    expect(page.get_by_role("row", name="Mine")).to_have_attribute("aria-current", "true")
    surface.press("Escape")
    expect(page).not_to_have_url(re.compile("select"))


def test_upload_shows_faults_until_the_columns_are_named(page, store, name, tmp_path, refusals):
    refusals.add(400)
    (tmp_path / "roads.csv").write_text("here,there,km\na,b,4\nb,c,5\n")
    page.goto("/upload")
    page.get_by_label("Files", exact=True).set_input_files(tmp_path / "roads.csv")
    expect(page.get_by_role("alert")).to_contain_text("The columns are: here, there")
    expect(page.get_by_role("alert")).not_to_contain_text("--map")
    expect(button(page, "Store the network")).to_be_disabled()
    for end, column in (("source", "here"), ("target", "there")):
        page.get_by_role("combobox", name="Take an attribute from a column").select_option(f"link.{end}")
        page.get_by_label(f"link: {end}", exact=True).fill(column)
    page.get_by_label("Name", exact=True).fill(name)
    button(page, "Store the network").click()
    expect(title(page)).to_have_text(name)

    (tmp_path / "trips.csv").write_text("source,target,volume\na,c,7\n")
    button(page, "Change").click()
    button(page, "Add demands or node data").click()
    page.get_by_label("Files", exact=True).set_input_files(tmp_path / "trips.csv")
    button(page, "Store the data").click()
    expect(page.get_by_text("3 nodes · 2 links · 1 demand")).to_be_visible()

    button(page, "Change").click()
    button(page, "Delete it…").click()
    button(page, "Delete").click()
    expect(title(page)).to_have_text("Networks")
    assert name not in store.networks()


def test_users_text_stays_text(page, store, service, name, tmp_path):
    script, image = "<script>alert(1)</script>", "=<img src=x onerror=alert(2)>"
    store_railway(
        store, name, tmp_path, nodes=NODES.replace("Port", script), links=LINKS.replace("Berth", image)
    )
    page.goto(f"/networks/{name}?select=node:port")
    expect(page.get_by_role("cell", name=script, exact=True)).to_be_visible()
    page.goto(f"/plans/{planned(service, 'build', name, params=PARAMS)}?period=2")
    expect(page.get_by_text(f"No room is left on {script}")).to_be_visible()
    bar(page, image).click()
    expect(page.get_by_label("Selection", exact=True)).to_contain_text(image)
    expect(page.locator("main script, main img")).to_have_count(0)
    assert f"\n'{image},".encode() in downloaded(page, button(page, "Download projects as CSV"))
    button(page, "Save chart").click()
    assert b"<img" not in downloaded(page, button(page, "As SVG"))


def test_schedule_is_added_paused_and_removed(page, store, service, name, tmp_path):
    store_railway(store, name, tmp_path)
    page.goto(f"/schedule?network={name}&problem=build")
    for label, value in (("Source", "mine"), ("Sink", "ship"), ("Name", name), ("Time zone", "Europe/Paris")):
        page.get_by_label(label, exact=True).fill(value)
    page.get_by_label("Cron expression").fill("30 6 1 1 *")
    expect(page.get_by_text(re.compile(r"Next: 1 Jan \d+, 06:30"))).to_be_visible()
    button(page, "Add the schedule").click()
    expect(page.get_by_text("It has not run yet")).to_be_visible()
    expect(title(page)).to_have_text(service.get(f"schedules/{name}")["in_words"])
    page.goto("/schedules")
    row = page.get_by_role("row", name=name)
    button(row, "Pause").click()
    expect(row).to_contain_text("Paused")
    assert service.get(f"schedules/{name}")["paused"]
    row.get_by_role("link").click()
    button(page, "Remove").click()
    button(page.get_by_role("dialog"), "Remove").click()
    page.wait_for_url("**/schedules")
    assert service.call("GET", f"schedules/{name}").status == 404


def test_cypher_runs_recipes_and_queries_but_does_not_write(page, store, service, name, tmp_path, refusals):
    refusals.add(400)
    store_railway(store, name, tmp_path)
    id_ = planned(service, "build", name, params=PARAMS)
    page.goto("/cypher?recipe=plans-history")
    page.get_by_label("Network", exact=True).select_option(name)
    button(page, "Run the query").click()
    expect(page.get_by_role("cell", name=id_)).to_be_visible()
    editor = page.get_by_role("textbox", name="Cypher")
    editor.press("Control+a")
    editor.press_sequentially("RETURN 6 * 7 AS answer")
    editor.press("Control+Enter")
    expect(page.get_by_role("cell")).to_have_text("42")
    editor.press("Control+a")
    editor.press_sequentially("CREATE (:Stray)")
    button(page, "Run the query").click()
    expect(page.get_by_role("alert")).to_be_visible()
    assert store.query("MATCH (n:Stray) RETURN n") == []


def test_large_network_is_cut_down_and_says_so(page, store, name):
    graph = nx.gnm_random_graph(2000, 31_000, seed=1)
    store.import_network(name, netwright.Network.from_networkx(graph))
    page.goto(f"/networks/{name}")
    page.get_by_text("30,000 of 31,000 links").wait_for()
    canvas = page.locator(".map canvas")
    expect(canvas).to_have_attribute("data-links", "30000")
    before = canvas.evaluate("canvas => canvas.toDataURL()")
    page.get_by_role("application").press("ArrowLeft")
    eventually(lambda: canvas.evaluate("canvas => canvas.toDataURL()") != before, 20)
    store.delete_network(name)


def test_unknown_addresses_say_what_to_do(page, refusals):
    refusals.add(404)
    page.goto("/plans/nothing")
    expect(page.get_by_role("alert")).to_contain_text('no plan "nothing"')
    page.goto("/nowhere")
    page.get_by_role("link", name="Go to the networks").click()
    expect(title(page)).to_have_text("Networks")


def test_tokens_bring_a_sign_in_and_a_viewer_cannot_change_anything(page, store, name, tmp_path):
    store_railway(store, name, tmp_path)
    tokens = {"NETWRIGHT_VIEW_TOKEN": "v" * 20, "NETWRIGHT_OPERATE_TOKEN": "o" * 20}

    def sign_in(token):
        page.get_by_label("Token").fill(token)
        button(page, "Sign in").click()

    with Service(os.environ | tokens, tmp_path / "log") as guarded:
        page.goto(f"{guarded.url}/networks/{name}")
        sign_in("wrong")
        expect(page.get_by_role("alert")).to_contain_text("does not know that token")
        sign_in("v" * 20)
        expect(title(page)).to_have_text(name)
        expect(page.get_by_role("link", name="Make a plan")).to_have_count(0)
        expect(page.get_by_label("Edit capacity of line")).to_have_count(0)
        button(page, "Download").click()
        assert downloaded(page, button(page, "Excel workbook")).startswith(b"PK")
        button(page, "Sign out").click()
        sign_in("o" * 20)
        expect(page.get_by_label("Edit capacity of line")).to_be_visible()
