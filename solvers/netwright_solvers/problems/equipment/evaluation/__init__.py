"""What a plan is worth, from the definition alone."""

from netwright_solvers.problems.equipment.evaluation.replay import evaluate as evaluate
