"""Write the bundled example `coal-chain`: the Hunter Valley's places, with invented capacities and projects."""

from collections.abc import Iterable
from typing import Any

from folder import write_example

# Name, longitude, latitude, and the most that passes in a quarter.
MINES = {
    "narrabri": ("Narrabri mine", 149.88, -30.52, 3),
    "maules-creek": ("Maules Creek mine", 150.13, -30.57, 5.5),
    "ulan": ("Ulan mine", 149.75, -32.25, 6),
    "wilpinjong": ("Wilpinjong mine", 149.89, -32.36, 4.5),
    "mangoola": ("Mangoola mine", 150.68, -32.29, 3),
    "mount-arthur": ("Mount Arthur mine", 150.86, -32.35, 7),
    "mount-owen": ("Mount Owen mine", 151.10, -32.39, 4),
    "hvo": ("Hunter Valley Operations mine", 150.99, -32.50, 6),
    "mount-thorley": ("Mount Thorley mine", 151.09, -32.64, 7),
}
PLACES = {
    "boggabri": ("Boggabri", 150.04, -30.71, ""),
    "werris-creek": ("Werris Creek", 150.65, -31.35, ""),
    "ardglen": ("Ardglen", 150.79, -31.73, ""),
    "bylong": ("Bylong", 150.11, -32.41, ""),
    "denman": ("Denman", 150.69, -32.39, ""),
    "muswellbrook": ("Muswellbrook", 150.89, -32.27, ""),
    "ravensworth": ("Ravensworth", 151.06, -32.44, ""),
    "whittingham": ("Whittingham", 151.20, -32.60, ""),
    "maitland": ("Maitland", 151.55, -32.74, ""),
    "hexham": ("Hexham", 151.68, -32.83, ""),
    "kooragang": ("Kooragang terminal", 151.77, -32.88, 24),
    "ncig": ("NCIG terminal", 151.74, -32.88, 14),
    "carrington": ("Carrington terminal", 151.76, -32.91, 6),
    "t4": ("Fourth terminal", 151.72, -32.86, 10),
    "harbour": ("Newcastle harbour", 151.79, -32.92, ""),
    "ships": ("Ships", 151.90, -33.00, ""),
}
EXISTING = """
narrabri boggabri 3; maules-creek boggabri 3; boggabri werris-creek 4; werris-creek ardglen 3;
ardglen muswellbrook 5; ulan bylong 4; wilpinjong bylong 4.5; bylong denman 5; mangoola denman 3;
denman muswellbrook 9; mount-arthur muswellbrook 4.5; muswellbrook ravensworth 15; mount-owen ravensworth 3;
hvo ravensworth 4; ravensworth whittingham 24; mount-thorley whittingham 4; whittingham maitland 25;
maitland hexham 30; hexham kooragang 16; hexham ncig 8; hexham carrington 6; kooragang harbour 14;
ncig harbour 8; carrington harbour 5; harbour ships 33
"""
# Name: links, quarters, cost, and any other attributes.
PROJECTS = {
    "Maules Creek loader": ("maules-creek boggabri 2.5", 2, 45, {}),
    "Gunnedah loops": ("boggabri werris-creek 3.5", 2, 70, {}),
    "Ardglen bank engines": ("werris-creek ardglen 1.5", 1, 30, {"excludes": "Liverpool Range tunnel"}),
    "Liverpool Range tunnel": ("werris-creek ardglen 5.5; ardglen muswellbrook 3", 5, 310, {}),
    "Ulan loader": ("ulan bylong 2", 1, 35, {}),
    "Bylong loops": ("bylong denman 3", 2, 60, {}),
    "Ulan line duplication": ("bylong denman 3; denman muswellbrook 4.5", 4, 190, {"after": "Bylong loops"}),
    "Mount Arthur loader": ("mount-arthur muswellbrook 2.5", 2, 55, {}),
    "Muswellbrook junction": ("muswellbrook ravensworth 5", 2, 85, {}),
    "Antiene third track": ("muswellbrook ravensworth 8", 3, 150, {"after": "Muswellbrook junction"}),
    "Hunter Valley loader": ("hvo ravensworth 2", 1, 40, {}),
    "Mount Thorley branch": ("mount-thorley whittingham 3", 2, 50, {}),
    "Nundah bank third track": ("ravensworth whittingham 12", 3, 130, {}),
    "Minimbah bank third track": ("whittingham maitland 9", 2, 120, {}),
    "Main line signalling": ("whittingham maitland 8; maitland hexham 4", 3, 110, {}),
    "Hexham relief roads": ("maitland hexham 9", 2, 105, {}),
    "Kooragang fourth berth": ("kooragang harbour 6", 2, 140, {}),
    "Kooragang dump station": ("hexham kooragang 6", 2, 90, {}),
    "NCIG second stage": ("hexham ncig 6; ncig harbour 6", 4, 260, {"excludes": "Fourth terminal"}),
    "Fourth terminal": ("hexham t4 10; t4 harbour 10", 6, 520, {"earliest": "2029-01-01"}),
    "Channel dredging": ("harbour ships 12", 3, 160, {"earliest": "2028-07-01"}),
}
# A link lies on the corridor of the place that it leaves.
CORRIDORS = {
    "Gunnedah line": "narrabri maules-creek boggabri werris-creek ardglen",
    "Ulan line": "ulan wilpinjong bylong mangoola denman",
    "Main line": "mount-arthur muswellbrook mount-owen hvo ravensworth mount-thorley whittingham maitland",
    "Port": "hexham kooragang ncig carrington t4 harbour",
}
PARAMS = {
    "source": list(MINES),
    "sink": "ships",
    "horizon": 24,
    "crews": 2,
    "budget": 110,
    "discount": 0.02,
    "start_date": "2027-01-01",
    "period": "quarter",
}
UNITS = {
    "link.capacity": "Mt a quarter",
    "node.capacity": "Mt a quarter",
    "link.cost": "A$ million",
    "link.duration": "quarters",
}
ABOUT = (
    "Six years of track, loaders and berths for a coal export chain in the manner of the Hunter Valley. "
    "The places are real and placed roughly; the capacities, projects, durations and costs are invented."
)


def links_in(text: str) -> Iterable[dict[str, str]]:
    for source, target, capacity in (part.split() for part in text.split(";")):
        [corridor] = (name for name, places in CORRIDORS.items() if source in places.split())
        yield {
            "source": source,
            "target": target,
            "directed": "true",
            "capacity": capacity,
            "corridor": corridor,
        }


def link_rows() -> list[dict[str, Any]]:
    links: list[dict[str, Any]] = [
        {"id": f"{link['source']}.{link['target']}", **link, "candidate": "false"}
        for link in links_in(EXISTING)
    ]
    for project, (text, duration, cost, more) in PROJECTS.items():
        for part, link in enumerate(links_in(text)):
            id_ = project.lower().replace(" ", "-") + (f"-{part + 1}" if part else "")
            work = {"project": project, "duration": duration, "cost": 0 if part else cost}
            links.append({"id": id_, **link, "candidate": "true", **work, **more})
    return links


def node_rows() -> list[dict[str, Any]]:
    keys = ("id", "name", "lon", "lat", "capacity")
    return [dict(zip(keys, (id_, *rest), strict=True)) for id_, rest in (MINES | PLACES).items()]


def main() -> None:
    write_example(
        "coal-chain", "build", ABOUT, links=link_rows(), nodes=node_rows(), params=PARAMS, units=UNITS
    )


if __name__ == "__main__":
    main()
