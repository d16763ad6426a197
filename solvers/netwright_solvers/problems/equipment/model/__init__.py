"""Capacitated network design, with the shortest-path conditions added lazily."""

from netwright_solvers.problems.equipment.model.design import first_plan as first_plan
from netwright_solvers.problems.equipment.model.design import formulate as formulate
from netwright_solvers.problems.equipment.model.design import nonzeros as nonzeros
