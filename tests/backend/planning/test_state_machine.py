"""Random work on a stored network, checked after each step against a model that knows which link is which.

The model knows a link by its risk, which is unique and changes when it is edited; no id or name helps the product.
For a long run, set NETWRIGHT_TEST_SEEDS to the number of seeds.
"""

import os
import random
from itertools import count

import pytest

from netwright import InputError
from netwright.connection import Connection
from netwright.graph.layout import Attachment
from netwright.planning import catalogue, edits
from tests.networks import roads
from tests.stored import record_bans, scheduled

SEEDS, STEPS = int(os.environ.get("NETWRIGHT_TEST_SEEDS", 1)), 50
TOWNS = "abcd"
TRIPS = [{"source": "a", "target": "c", "volume": 3}, {"source": "b", "target": "d", "volume": 2}]


class Machine:
    def __init__(self, database, name, seed, attached):
        self.database, self.store, self.name, self.attached = database, Connection(database), name, attached
        self.draw, self.numbers = random.Random(seed), count(1)
        self.node = f":`{name}`" if attached else ":Node {network: $name}"
        self.links = {}
        """By the model's own number, each link's ends and attributes."""
        self.pins, self.plans, self.published = {}, {}, None
        """Pins by link; each plan's decisions by link; the published plan's id."""
        for place, town in enumerate(TOWNS):
            self.new_link(town, TOWNS[place - 1])
            self.new_link(*self.draw.sample(TOWNS, 2))
        if attached:
            self.cypher(f"UNWIND $towns AS id CREATE ({self.node} {{id: id}})", towns=list(TOWNS))
            self.create("DEMAND", TRIPS)
            self.create("LINK", list(self.links.values()))
            where = Attachment(node_label=name, link_type="LINK", id_property="id", demand_type="DEMAND")
            catalogue.attach_network(database, name, where, units={})
        else:
            self.reload()
        self.run_schedule = scheduled(database, "hazmat", name, method="heuristic", time_limit=0.1)

    def cypher(self, text, **params):
        return self.store.query(text, {"name": self.name, **params}, write=True)

    def on_link(self, link, action, **params):
        self.cypher(
            f"MATCH ({self.node})-[l:LINK {{risk: $risk}}]->() {action}",
            risk=self.links[link]["risk"],
            **params,
        )

    def create(self, type_, rows):
        self.cypher(
            f"UNWIND $rows AS row MATCH (a{self.node}), (b{self.node}) WHERE a.id = row.source AND b.id = row.target "
            f"CREATE (a)-[r:{type_}]->(b) SET r = row REMOVE r.source, r.target",
            rows=rows,
        )

    def new_link(self, source, target):
        number = next(self.numbers)
        self.links[number] = {"source": source, "target": target, "length": number, "risk": number}
        return number

    def any_link(self):
        return self.draw.choice(list(self.links))

    def forget_a_link(self):
        """The first of each pair at the start form a ring, which stays."""
        if spare := [link for link in self.links if link not in (1, 3, 5, 7)]:
            link = self.draw.choice(spare)
            return self.links.pop(link), self.pins.pop(link, None)
        return None, None

    def ids(self):
        links, by_risk = (
            self.store.get_network(self.name).links,
            {row["risk"]: n for n, row in self.links.items()},
        )
        return {by_risk[risk]: id_ for risk, id_ in zip(links.column("risk"), links.ids, strict=True)}

    def note(self, plan_id):
        plan = self.store.get_plan(plan_id)
        if plan.found:
            decided = {link: plan.links[id_]["open"] for link, id_ in self.ids().items() if id_ in plan.links}
            self.plans.setdefault(plan.id, decided)
        if plan.published:
            self.published = plan.id
            assert not plan.missing

    def reload(self):
        """All the rows again, in another order, and perhaps with a link fewer, one more, or one edited."""
        change, lost = self.draw.choice(["none", "fewer", "more", "edited"]), None
        if change == "fewer":
            _, lost = self.forget_a_link()
        elif change == "more":
            self.new_link(*self.draw.sample(TOWNS, 2))
        elif change == "edited":
            self.links[self.any_link()]["risk"] = next(self.numbers)
        rows = self.draw.sample(list(self.links.values()), len(self.links))
        if self.attached:
            self.cypher(f"MATCH ({self.node})-[l:LINK]->() DELETE l")
            self.create("LINK", rows)
            self.pins.clear()
        else:
            said = self.store.import_network(self.name, roads(rows, self.draw.sample(TRIPS, 2)), replace=True)
            assert any("Pins went" in warning for warning in said) == (lost is not None)

    def add(self):
        self.create("LINK", [self.links[self.new_link(*self.draw.sample(TOWNS, 2))]])

    def delete(self):
        if gone := self.forget_a_link()[0]:
            self.cypher(f"MATCH ({self.node})-[l:LINK {{risk: $risk}}]->() DELETE l", risk=gone["risk"])

    def edit(self):
        link, risk = self.any_link(), next(self.numbers)
        self.on_link(link, "SET l.risk = $new", new=risk)
        self.links[link]["risk"] = risk

    def tamper(self):
        link = self.any_link()
        if self.draw.random() < 0.5:
            self.on_link(link, "SET l.hazmat_open = NOT l.hazmat_open")
        else:
            self.on_link(link, "SET l = l {.id, .length, .risk}")
            self.pins.pop(link, None)

    def pin(self):
        link = self.any_link()
        value = self.draw.choice([True, None] if link in (1, 3, 5, 7) else [True, False, None])
        edits.set_pins(self.database, self.name, "hazmat", {f"link:{self.ids()[link]}": value})
        self.pins[link] = value

    def plan(self):
        bans = [link for link in self.links if self.draw.random() < 0.3]
        closed = [
            id_
            for link, id_ in self.ids().items()
            if self.pins.get(link) is False or (link in bans and not self.pins.get(link))
        ]
        self.note(record_bans(self.database, self.name, closed, publish=self.draw.random() < 0.7).id)

    def roll_back(self):
        if not self.plans:
            return
        id_, force = self.draw.choice(list(self.plans)), self.draw.random() < 0.5
        try:
            said = self.store.publish(id_, force=force).warnings
        except InputError as error:
            said = error.faults
            assert (force, "does not hold" in said[0]) == (False, True)
            return
        self.note(id_)
        if any(not is_open and link not in self.links for link, is_open in self.plans[id_].items()):
            assert "no longer has" in said[-1] or force

    def schedule(self):
        job = self.run_schedule()
        assert job.state == "done", job.error
        [plan] = [plan for plan in self.store.plans(self.name) if plan.published]
        assert not plan.stale
        self.note(plan.id)

    def check(self):
        rows = {
            row["l"]["risk"]: row["l"] for row in self.cypher(f"MATCH ({self.node})-[l:LINK]->() RETURN l")
        }
        held = {link: rows.pop(values["risk"]) for link, values in self.links.items()}
        assert not rows
        assert {link: row.get("pin_hazmat_open") for link, row in held.items()} == {
            link: self.pins.get(link) for link in held
        }

        listed = [plan for plan in self.store.plans(self.name) if plan.published]
        assert [plan.id for plan in listed] == [self.published] * bool(self.published)
        decided = self.plans.get(self.published, {})
        wrong = [
            link
            for link, row in held.items()
            if (row.get("hazmat_open"), row.get("hazmat_plan"))
            != ((decided[link], self.published) if link in decided else (None, None))
        ]
        assert len(wrong) == sum(plan.missing for plan in listed)


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("attached", [False, True], ids=["imported", "attached"])
def test_pins_and_decisions_stay_on_their_links(database, name, seed, attached):
    machine = Machine(database, name, seed, attached)
    steps = [
        "reload",
        "reload",
        "add",
        "delete",
        "edit",
        "tamper",
        "pin",
        "plan",
        "plan",
        "roll_back",
        "roll_back",
        "schedule",
    ]
    for step in machine.draw.choices(steps, k=STEPS):
        print(step)
        getattr(machine, step)()
        machine.check()
    machine.store.delete_network(name)
