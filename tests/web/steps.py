"""A small railway whose best schedule can be worked out by hand, and steps that the tests share."""

import re
from pathlib import Path

import netwright

# The line carries 10, so the flow is 10. With one crew, Loop (+5) is ready in period 2 and Berth (+5) in 4.
# Over 8 periods that gives 10 + 2 × 15 + 5 × 20 = 140, against 80 for building nothing.
LINKS = """id,from,to,directed,tonnes,candidate,project,duration,cost
line,mine,port,true,10,false,,,
quay,port,ship,true,15,false,,,
loop,mine,port,true,10,true,Loop,1,30
berth,port,ship,true,10,true,Berth,2,50
"""
NODES = """id,name,lon,lat
mine,Mine,150.9,-32.3
port,Port,151.7,-32.9
ship,Ship,152.4,-32.9
"""
PARAMS = {"source": "mine", "sink": "ship", "horizon": 8, "start_date": "2040-01-01", "period": "quarter"}


def write_railway(folder, links=LINKS, nodes=NODES):
    (folder / "links.csv").write_text(links)
    (folder / "nodes.csv").write_text(nodes)
    return [folder / "links.csv", folder / "nodes.csv"]


def store_railway(store, name, folder, **files):
    write_railway(folder, **files)
    units = {"link.capacity": "Mt a quarter", "link.cost": "$m"}
    store.import_network(name, netwright.read(folder, mapping={"link.capacity": "tonnes"}, units=units))


def planned(service, problem, network, **request):
    """The id of a plan, made through the API."""
    job = service.ended(service.submit(problem=problem, network=network, **request))
    assert job["plan"], job
    return job["plan"]


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def title(page):
    return page.get_by_role("heading", level=1)


def bar(page, project):
    return page.get_by_role("button", name=f"{project}, crew")


def plan_id(page):
    page.wait_for_url(re.compile(r"/plans/\w+"))
    return re.search(r"/plans/(\w+)", page.url)[1]


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return Path(download.value.path()).read_bytes()


def pixels_of(page, tone):
    """How many of the map's pixels have exactly this colour of the theme."""
    return page.locator(".map canvas[data-links]").evaluate(
        """(canvas, tone) => {
            const probe = new OffscreenCanvas(1, 1).getContext("2d");
            probe.fillStyle = getComputedStyle(canvas).getPropertyValue(`--${tone}`);
            probe.fillRect(0, 0, 1, 1);
            const [wanted] = new Uint32Array(probe.getImageData(0, 0, 1, 1).data.buffer);
            const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
            copy.drawImage(canvas, 0, 0);
            const pixels = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
            return pixels.filter((pixel) => pixel === wanted).length;
        }""",
        tone,
    )
