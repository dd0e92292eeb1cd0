"""Gas-lubricated bearings as jitted, vmapped, differentiable JAX functions."""

import jax

from jaxbearing.cache import drop_shared_cache
from jaxbearing.case import Case
from jaxbearing.declarations import OUTPUTS, PARAMETERS
from jaxbearing.errors import CaseError
from jaxbearing.files import load
from jaxbearing.machine import Machine, Mounted
from jaxbearing.mode_tables import ModeTable, RotorMode, campbell, modes
from jaxbearing.numerics.compiling import compiler_options
from jaxbearing.parts import (
    AnnularGrooves,
    Annulus,
    Cone,
    Cup,
    Disc,
    Foil,
    FormError,
    Gas,
    Grooves,
    Hemispheres,
    Journal,
    Liquid,
    LongJournal,
    Operation,
    OrificeLines,
    Orifices,
    Pads,
    PorousInserts,
    PorousWall,
    Rectangle,
    Solver,
    Sphere,
    Strip,
    Thermal,
    Zone,
)
from jaxbearing.plots.case import plot
from jaxbearing.result import Result
from jaxbearing.solving import solve
from jaxbearing.status import Caution, Status
from jaxbearing.transients import orbit

# JAX defaults to single precision, which would quietly spoil stiffness and gradients.
jax.config.update("jax_enable_x64", True)
drop_shared_cache()

__all__ = [
    "OUTPUTS",
    "PARAMETERS",
    "AnnularGrooves",
    "Annulus",
    "Case",
    "CaseError",
    "Caution",
    "Cone",
    "Cup",
    "Disc",
    "Foil",
    "FormError",
    "Gas",
    "Grooves",
    "Hemispheres",
    "Journal",
    "Liquid",
    "LongJournal",
    "Machine",
    "ModeTable",
    "Mounted",
    "Operation",
    "OrificeLines",
    "Orifices",
    "Pads",
    "PorousInserts",
    "PorousWall",
    "Rectangle",
    "Result",
    "RotorMode",
    "Solver",
    "Sphere",
    "Status",
    "Strip",
    "Thermal",
    "Zone",
    "campbell",
    "compiler_options",
    "load",
    "modes",
    "orbit",
    "plot",
    "solve",
]
