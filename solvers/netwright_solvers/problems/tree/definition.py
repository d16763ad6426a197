"""Choose the spanning tree with the least volume × distance over all demands (Hu 1974)."""

from pydantic import Field

from netwright_solvers.core.parameters import DemandParameters
from netwright_solvers.core.problem import Attribute, Decision, Method, Part, Problem, State, own_methods
from netwright_solvers.core.values import FLAG, IDS, NON_NEGATIVE, NUMBER, WHOLE


class TreeParameters(DemandParameters):
    max_diameter: int | None = Field(
        None, ge=0, description="The most links on the way between any two nodes."
    )


OPTIONS = {"link.length", "node.degree", "node.max_degree", "link.pin_tree_chosen"}
WITH_RESTRICTIONS = {*OPTIONS, "max_diameter", "rules"}

PROBLEM = Problem(
    name="tree",
    question="Which spanning tree carries the traffic the shortest way?",
    objective="communication cost",
    attributes=(
        Attribute("link", "length", NON_NEGATIVE, "What a unit of volume pays to cross it.", default=1.0),
        Attribute("node", "degree", WHOLE, "The exact number of chosen links at the node."),
        Attribute("node", "max_degree", WHOLE, "The most chosen links at the node, such as its ports."),
        Attribute("demand", "volume", NON_NEGATIVE, "The traffic between its two nodes.", required=True),
    ),
    parameters=TreeParameters,
    decisions=(
        Decision("link", "chosen", FLAG, "Whether it is in the tree.", chosen=True, usual=False, pin=FLAG),
        Decision("link", "load", NUMBER, "The volume that crosses it, both ways together."),
        Decision("node", "links", WHOLE, "The number of chosen links at the node."),
        Decision("demand", "path", IDS, "The links that it takes, in order."),
        Decision("demand", "length", NUMBER, "The length of its path."),
    ),
    states=(State("link.chosen", "In the tree.", decision="chosen"),),
    restrictions=("max_diameter",),
    parts=(
        Part("search.heuristic:first_plans", covers=WITH_RESTRICTIONS, stage="first"),
        Part("search.centroid.column_generation:solve", covers=OPTIONS, share=30),
        Part("search.subsets:solve", covers=OPTIONS, share=10),
        Part("search.heuristic:improve", covers=WITH_RESTRICTIONS, parallel=True, share=4),
        Part("search.branching:solve", covers=WITH_RESTRICTIONS, parallel=True, share=4),
        Part("search.heuristic:any_tree", covers=WITH_RESTRICTIONS),
    ),
    model_delay="model:delay",
    figures={
        "communication_cost": "Volume × distance in this tree",
        "shortest_tree_cost": "Volume × distance in the tree of least length",
        "all_links_cost": "Volume × distance if every link were there",
        "total_length": "Length of the chosen links",
        "mean_hops": "Links crossed by the average unit of volume",
        "diameter": "Most links between two nodes",
        "max_load": "Load on the busiest link",
    },
    methods={
        **own_methods(
            auto="The model, annealing, Lagrangian branch and bound, and dynamic programmes where they fit.",
            heuristic="Annealing alone.",
            model="A flow for each pair, as the difference between the arborescences of its two nodes.",
        ),
        "enumerate": Method(
            "published.products:enumeration", "Each tree of inner nodes, with its best leaves (F0Q)."
        ),
        "laplacian": Method("published.products:laplacian", "The Laplacian equation of a tree (F1Q)."),
        "hop-products": Method("published.products:hop_products", "Reach by hops, with products (F2Q)."),
        "flow": Method("published.linear:flow", "A unit of flow for each pair of nodes (F0L)."),
        "distance": Method("published.linear:distance", "Distances by way of a next node (F1L)."),
        "hop-layers": Method("published.linear:hop_layers", "Reach by hops, made linear (F2L)."),
        "local-search": Method(
            "published.constructions:local_search", "Exchanges that keep every degree.", exact=False
        ),
        "gomory-hu": Method(
            "published.constructions:gomory_hu",
            "The tree of minimum cuts: optimal for equal lengths on a complete graph without limits.",
            exact=False,
        ),
        "huffman": Method(
            "published.constructions:huffman",
            "The generalised Huffman tree, for given degrees and volumes of product form.",
            exact=False,
        ),
    },
)
