"""The kernel that counts what the failure of one link would cut off."""

import numpy as np

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.energy.graph import Fabric
from netwright_solvers.problems.energy.infeasibility import State
from netwright_solvers.problems.energy.routing import weights


@kernel
def exposure(fabric: Fabric, state: State, vital: Flags) -> int:
    """Count the (link, guarded pair)s in which the link's failure separates the pair, and mark those links.

    Sleep can only add to them, so a design is redundant if it has as few as the whole network.
    Gives -1 if a pair is separated already.
    """
    first, entering, tail = fabric.lanes
    guarded, length, nodes = fabric.guarded, weights(fabric, state), len(first) - 1
    queue, seen, found_by = np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    total = 0
    vital.fill(False)
    for row, sink in enumerate(fabric.sinks):
        pairs = 0
        for node in range(nodes):
            pairs += guarded[row, node]
            seen[node] = -1
        # The first walk fails nothing; each later one fails a link by which the first found a node.
        trial, trials = 0, min(pairs, 1)
        while trial < trials:
            failed = found_by[trial] if trial else -1
            queue[0], seen[sink], done, size, missing = sink, trial, 0, 1, pairs
            while done < size:
                node = queue[done]
                done, missing = done + 1, missing - guarded[row, node]
                for index in range(first[node], first[node + 1]):
                    lane = entering[index]
                    if seen[tail[lane]] != trial and length[lane] < np.inf and lane >> 1 != failed:
                        seen[tail[lane]], queue[size] = trial, tail[lane]
                        if not trial:
                            found_by[size], trials = lane >> 1, size + 1
                        size += 1
            if missing and not trial:
                return -1
            if missing:
                total, vital[failed] = total + missing, True
            trial += 1
    return total
