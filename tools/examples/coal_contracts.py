"""Write the bundled example `coal-contracts`: the network of `coal-chain`, with invented contracts and closures."""

from coal_chain import PARAMS, UNITS, link_rows, node_rows
from folder import write_example

# Mine, Mt a quarter, first and last year, A$ a tonne that the chain earns, and the scenario if it is not firm.
CONTRACTS = """
narrabri 2 2027 2032 18; maules-creek 1 2027 2028 18; maules-creek 2.5 2029 2032 19; ulan 3 2027 2029 14;
ulan 4.5 2030 2032 15; wilpinjong 2 2027 2032 12; mangoola 2.5 2027 2030 10; mount-arthur 4 2027 2032 11;
mount-owen 3 2027 2031 9; hvo 4 2027 2032 10; mount-thorley 3 2027 2028 9; mount-thorley 4 2029 2032 10;
wilpinjong 1 2030 2032 11 low;
narrabri 1 2030 2032 20 high; maules-creek 2 2030 2032 21 high; wilpinjong 2 2029 2032 16 high;
mount-arthur 2 2029 2032 15 high; hvo 1.5 2028 2032 14 high; mount-thorley 2 2031 2032 12 high
"""
# The links that a project closes, and the share of their capacity that they lose.
CLOSURES = {
    "Gunnedah loops": ("boggabri.werris-creek", 0.3),
    "Liverpool Range tunnel": ("werris-creek.ardglen", 0.25),
    "Bylong loops": ("bylong.denman", 0.2),
    "Ulan line duplication": ("bylong.denman;denman.muswellbrook", 0.25),
    "Muswellbrook junction": ("muswellbrook.ravensworth", 0.15),
    "Mount Thorley branch": ("mount-thorley.whittingham", 0.5),
    "Nundah bank third track": ("ravensworth.whittingham", 0.15),
    "Minimbah bank third track": ("whittingham.maitland", 0.1),
    "Kooragang fourth berth": ("kooragang.harbour", 0.2),
    "Kooragang dump station": ("hexham.kooragang", 0.25),
}
ABOUT = (
    "Which works pay, for a coal chain with firm contracts and a low and a high outlook, when the works close track. "
    "The places are real and placed roughly; the capacities, projects, contracts, prices and closures are invented."
)


def main() -> None:
    links = link_rows()
    for link in links:
        if closure := CLOSURES.pop(link.get("project", ""), None):
            link["closes"], link["closed_share"] = closure
    demands = [
        {"id": "-".join([mine, first, *outlook]), "source": mine, "target": "ships", "volume": volume}
        | {"begins": f"{first}-01-01", "ends": f"{last}-12-31", "value": value, "matrix": "".join(outlook)}
        for mine, volume, first, last, value, *outlook in map(str.split, CONTRACTS.split(";"))
    ]
    params = {name: value for name, value in PARAMS.items() if name not in ("source", "sink")}
    params |= {"objective": "npv", "scenarios": {"low": 0.4, "high": 0.6}}
    units = UNITS | {"demand.volume": "Mt a quarter", "demand.value": "A$ a tonne"}
    write_example(
        "coal-contracts",
        "build",
        ABOUT,
        links=links,
        nodes=node_rows(),
        demands=demands,
        params=params,
        units=units,
    )


if __name__ == "__main__":
    main()
