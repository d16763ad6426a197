"""Write the bundled example `depots`: thirty Spanish towns, with invented lanes and demands."""

import math

from folder import write_example

# Name, longitude, latitude, and the invented lorry runs that its depot needs in a week.
TOWNS = {
    "M": ("Madrid", -3.70, 40.42, 120),
    "B": ("Barcelona", 2.17, 41.39, 85),
    "V": ("Valencia", -0.38, 39.47, 60),
    "SE": ("Seville", -5.98, 37.39, 52),
    "Z": ("Zaragoza", -0.89, 41.65, 48),
    "MA": ("Málaga", -4.42, 36.72, 41),
    "MU": ("Murcia", -1.13, 37.99, 36),
    "BI": ("Bilbao", -2.93, 43.26, 38),
    "A": ("Alicante", -0.48, 38.35, 33),
    "CO": ("Córdoba", -4.78, 37.89, 27),
    "VA": ("Valladolid", -4.72, 41.65, 30),
    "VG": ("Vigo", -8.72, 42.24, 26),
    "C": ("A Coruña", -8.41, 43.36, 24),
    "O": ("Oviedo", -5.85, 43.36, 22),
    "GR": ("Granada", -3.60, 37.18, 25),
    "NA": ("Pamplona", -1.64, 42.82, 21),
    "S": ("Santander", -3.81, 43.46, 17),
    "BU": ("Burgos", -3.70, 42.34, 19),
    "SA": ("Salamanca", -5.66, 40.97, 14),
    "AB": ("Albacete", -1.86, 38.99, 16),
    "BA": ("Badajoz", -6.97, 38.88, 15),
    "LE": ("León", -5.57, 42.60, 13),
    "T": ("Tarragona", 1.25, 41.12, 23),
    "L": ("Lleida", 0.62, 41.62, 18),
    "TO": ("Toledo", -4.03, 39.86, 20),
    "CR": ("Ciudad Real", -3.93, 38.99, 11),
    "CC": ("Cáceres", -6.37, 39.48, 9),
    "LU": ("Lugo", -7.56, 43.01, 12),
    "CU": ("Cuenca", -2.14, 40.07, 7),
    "CA": ("Cádiz", -6.29, 36.53, 18),
}
NEIGHBOURS = 5
ABOUT = (
    "Weekly lorry shuttles between thirty depots: a run serves the depots at both its ends, and all must hang "
    "together. The Spanish towns are real and placed roughly; the depots, lanes and demands are invented."
)


def kilometres(a: str, b: str) -> int:
    (_, x1, y1, _), (_, x2, y2, _) = TOWNS[a], TOWNS[b]
    return round(1.2 * 111.2 * math.hypot((x1 - x2) * math.cos(math.radians((y1 + y2) / 2)), y1 - y2))


def lanes() -> list[dict[str, object]]:
    nearest = {a: sorted(TOWNS, key=lambda b: kilometres(a, b))[1 : NEIGHBOURS + 1] for a in TOWNS}
    pairs = sorted({(min(a, b), max(a, b)) for a in TOWNS for b in nearest[a]})
    return [{"id": f"{a}-{b}", "source": a, "target": b, "length": kilometres(a, b)} for a, b in pairs]


if __name__ == "__main__":
    columns = ("id", "name", "lon", "lat", "demand")
    nodes = [dict(zip(columns, (id_, *town), strict=True)) for id_, town in TOWNS.items()]
    units = {"link.length": "km", "node.demand": "runs a week"}
    write_example("depots", "supply", ABOUT, nodes=nodes, links=lanes(), units=units)
