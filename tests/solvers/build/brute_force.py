"""The definition, tried on every schedule, and the small random cases that it is tried on."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

from netwright_solvers.core.network import Network
from tests.solvers import rules

OPTIONS = (
    *("duration", "crews", "budget", "earliest", "after", "project", "excludes", "discount", "terminals"),
    *("node_capacity", "two_way", "decimals", "unlimited", "horizon", "as_of", "pins"),
)


def random_case(seed, options=(), candidates=5):
    draw = random.Random(f"{seed}{options}")
    nodes = [{"id": name} for name in "sabct"]
    pairs = ["sa", "sb", "sc", "ab", "bc", "ca", "ba", "at", "bt", "ct"]
    ends = draw.choices(pairs, k=candidates) + draw.sample(pairs, 5)
    links = [
        {
            "id": f"l{row}",
            "source": u,
            "target": v,
            "capacity": draw.randint(1, 9),
            "candidate": row < candidates,
        }
        | {"directed": "two_way" not in options or draw.random() < 0.4}
        for row, (u, v) in enumerate(ends)
    ]
    params, new = {"source": "s", "sink": "t"}, links[:candidates]
    for link in links:
        if not link["directed"] and draw.random() < 0.5:
            link["source"], link["target"] = link["target"], link["source"]
        if "decimals" in options:
            link["capacity"] = draw.randint(1, 300) / 100
        if "unlimited" in options and "t" not in (link["source"], link["target"]) and draw.random() < 0.4:
            link["capacity"] = math.inf
    for link in new:
        link["duration"] = draw.randint(1, 3) if "duration" in options else 1
        link["cost"] = draw.randint(0, 6) / 10
        link["earliest"] = draw.randint(1, 4) if "earliest" in options else None
    for _ in range(2):
        one, other = sorted(draw.sample(range(1, candidates), 2))
        if "after" in options:
            new[other]["after"] = [f"l{one}"]
        if "excludes" in options and draw.random() < 0.7:
            new[one]["excludes"] = [f"l{other}"]
    if "project" in options:
        new[0]["project"] = draw.choice(new[1:])["project"] = "p"
    if "pins" in options:
        for link in draw.sample(new[1:], draw.randint(1, 2)):
            link["pin_build_start"] = draw.choice([1, 2, 3, 4, 5, "never"])
    if "node_capacity" in options:
        for node in draw.sample(nodes, 2):
            node["capacity"] = draw.randint(2, 12)
    extra = {
        "crews": {"crews": draw.randint(2, 3)},
        "budget": {"budget": draw.randint(1, 3) / 10},
        "discount": {"discount": draw.choice([0.05, 0.5])},
        "terminals": {"source": ["s", "a"]} if seed % 2 or "unlimited" in options else {"sink": ["t", "c"]},
        "duration": {"horizon": 8},
        "horizon": {"horizon": draw.randint(1, 5)},
        "as_of": {"as_of": draw.randint(2, 4)},
    }
    for option in filter(options.__contains__, extra):
        params |= extra[option]
    return Network.from_rows(links, nodes=nodes, params=params), (links, nodes, params)


def exact(number):
    return math.inf if number is None or number == math.inf else Fraction(str(number))


def maximum_flow(links, nodes, params):
    """The least cut: each node's entrance and exit are put on one side or the other."""
    sources, sinks = (
        [ends] if isinstance(ends, str) else ends for ends in (params["source"], params["sink"])
    )
    arcs = [(link["source"], link["target"], exact(link["capacity"])) for link in links]
    arcs += [
        (link["target"], link["source"], exact(link["capacity"])) for link in links if not link["directed"]
    ]
    sides = [
        [
            (entrance, exit_)
            for entrance, exit_ in [(True, True), (False, False), *[(True, False)] * ("capacity" in node)]
            if (entrance or node["id"] not in sources) and not (exit_ and node["id"] in sinks)
        ]
        for node in nodes
    ]
    cuts = []
    for choice in product(*sides):
        near = {node["id"]: side for node, side in zip(nodes, choice, strict=True)}
        across = sum(capacity for u, v, capacity in arcs if near[u][1] and not near[v][0])
        cuts.append(
            across + sum(exact(node["capacity"]) for node in nodes if near[node["id"]] == (True, False))
        )
    return min(cuts)


def mixture(seed, options=OPTIONS):
    return tuple(option for option in options if random.Random(f"{seed}{option}").random() < 0.4)


def best_objective(links, nodes, params, ruled=None, worth=None):
    """None if there is no schedule. `ruled` is the same network with rules, and `worth` another objective."""
    new = [link for link in links if link["candidate"]]
    horizon = params.get("horizon") or sum(link["duration"] for link in new) + 1
    job = {link["id"]: link.get("project") or link["id"] for link in new}
    jobs = {name: [link for link in new if job[link["id"]] == name] for name in job.values()}
    duration = {name: max(link["duration"] for link in jobs[name]) for name in jobs}
    cost = {name: sum(exact(link["cost"]) for link in jobs[name]) for name in jobs}

    @cache
    def flow(ready):
        there = [link for link in links if not link["candidate"] or job[link["id"]] in ready]
        return float(maximum_flow(there, nodes, params))

    def choices(name):
        pins = [link["pin_build_start"] for link in jobs[name] if "pin_build_start" in link]
        starts = range(max(link["earliest"] or 1 for link in jobs[name]), horizon + 1)
        if pins:
            return [None] if pins == ["never"] else [start for start in starts if start in pins]
        return [None, *(start for start in starts if start >= params.get("as_of", 1))]

    def within_means(start):
        return all(
            sum(at <= t < at + duration[name] for name, at in start.items()) <= params.get("crews", 1)
            and (
                "budget" not in params
                or sum(cost[name] for name, at in start.items() if at <= t) <= t * exact(params["budget"])
            )
            for t in start.values()
        )

    def in_order(start):
        return all(
            all(start.get(job[id_], math.inf) + duration[job[id_]] <= at for id_ in link.get("after", ()))
            and not any(job[id_] in start for id_ in link.get("excludes", ()))
            for name, at in start.items()
            for link in jobs[name]
        )

    def objective(start):
        return (
            worth(start)
            if worth
            else sum(
                flow(frozenset(name for name, at in start.items() if at + duration[name] <= t))
                / (1 + params.get("discount", 0)) ** (t - 1)
                for t in range(1, horizon + 1)
            )
        )

    def keeps_rules(start):
        at = [start.get(job.get(link["id"])) for link in links]
        ends = [s and s + duration[job[link["id"]]] for s, link in zip(at, links, strict=True)]
        return rules.keeps(ruled, {"link.built": at}) and all(
            rules.keeps(ruled, {"link.under_way": [s and s <= t < e for s, e in zip(at, ends, strict=True)]})
            for t in range(1, horizon + 1)
        )

    schedules = [{}]
    for name in jobs:
        longer = (start | ({name: at} if at else {}) for start in schedules for at in choices(name))
        schedules = list(filter(within_means, longer))
    ranked = sorted(filter(in_order, schedules), key=objective, reverse=True)
    return next((objective(start) for start in ranked if ruled is None or keeps_rules(start)), None)
