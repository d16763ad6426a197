"""The kernel that counts what the failure of one link would cut off."""

import numpy as np

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.kernels import entry_point
from netwright_solvers.problems.energy.infeasibility import State
from netwright_solvers.problems.energy.search.graph import Fabric
from netwright_solvers.problems.energy.search.routing import weights


@entry_point
def exposure(fabric: Fabric, state: State, vital: Flags) -> int:
    """Count the (link, guarded pair)s in which the link's failure separates the pair, and mark those links.

    Sleep can only add to them, so a design is redundant if it has as few as the whole network.
    Gives -1 if a pair is separated already.
    """
    first, entering, tail = fabric.backwards.first, fabric.backwards.link, fabric.tail
    guarded, length, nodes = fabric.guarded, weights(fabric, fabric.limit, state), len(first) - 1
    queue, seen, found_by = np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    parent, failing, total = np.empty(nodes, np.int64), np.empty(nodes, np.int64), 0
    vital.fill(False)
    for row, sink in enumerate(fabric.sinks):
        pairs = 0
        for node in range(nodes):
            pairs += guarded[row, node]
            seen[node] = -1
        # The first walk fails nothing; each later one fails a link on its way to a guarded node.
        trial, trials = 0, min(pairs, 1)
        while trial < trials:
            failed = failing[trial] if trial else -1
            queue[0], seen[sink], done, size, missing = sink, trial, 0, 1, pairs
            while done < size:
                node = queue[done]
                done, missing = done + 1, missing - guarded[row, node]
                for index in range(first[node], first[node + 1]):
                    lane = entering[index]
                    if seen[tail[lane]] != trial and length[lane] < np.inf and lane >> 1 != failed:
                        seen[tail[lane]], queue[size] = trial, tail[lane]
                        if not trial:
                            found_by[tail[lane]], parent[tail[lane]] = lane >> 1, node
                        size += 1
            if missing and not trial:
                return -1
            for start in range(0 if trial else nodes):
                node = start
                while guarded[row, start] and node != sink and found_by[node] >= 0:
                    failing[trials], trials = found_by[node], trials + 1
                    found_by[node], node = -1, parent[node]
            if missing:
                total, vital[failed] = total + missing, True
            trial += 1
    return total
