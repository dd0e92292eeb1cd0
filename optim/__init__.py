"""The best design within bounds and limits, on exact gradients, for a case or for any pure JAX function."""

from optim import study
from optim.api import maximize, minimize, pareto
from optim.fitting.api import fit
from optim.fitting.result import Fit
from optim.front import Front
from optim.report.optimum import Active, Optimum
from optim.search.progress import Progress
from sweeps import released_modules

__all__ = ["Active", "Fit", "Front", "Optimum", "Progress", "fit", "maximize", "minimize", "pareto", "study"]

released_modules.keep(
    __name__,
    {
        "checking": "report.checking",
        "cluster": "search.cluster",
        "curvature": "local.curvature",
        "datasets": "report.datasets report.storing",
        "descent": "local.descent",
        "inputs": "problem.inputs",
        "lagrangian": "local.lagrangian",
        "landscape": "search.evaluator",
        "optimum": "report.optimum",
        "point": "local.point",
        "problem": "problem.statement",
        "program": "problem.program",
        "refusal": "report.failure",
        "rounds": "local.rounds",
        "running": "session",
        "scenarios": "problem.scenarios",
        "search": "search.multistart search.lockstep",
        "starts": "search.starts",
        "step": "local.step",
        "stored": "search.stored_starts",
        "summary": "report.summary",
        "variables": "problem.variables",
        "walk": "local.optax_steps",
        "watch": "search.progress",
    },
    {"Landscape": "Evaluator", "Walk": "Stepper"},
)
