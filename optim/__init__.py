"""The best design within bounds and limits, on exact gradients, for a case or for any pure JAX function."""

from optim import study
from optim.api import maximize, minimize, pareto
from optim.front import Front
from optim.optimum import Active, Optimum
from optim.watch import Progress

__all__ = ["Active", "Front", "Optimum", "Progress", "maximize", "minimize", "pareto", "study"]
