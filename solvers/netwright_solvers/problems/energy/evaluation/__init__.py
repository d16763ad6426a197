"""Replay a choice of what is awake, from the definition."""

from netwright_solvers.problems.energy.evaluation.plan import evaluate

__all__ = ["evaluate"]
