"""Replay a choice of what is awake, from the definition. Nothing here is shared with the methods."""

from netwright_solvers.problems.energy.evaluation.plan import evaluate

__all__ = ["evaluate"]
