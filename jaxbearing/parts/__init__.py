"""The parts that a bearing is composed of. The core asks a part, and never tests its name."""

from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.conditions import Gas, Liquid, Operation, Solver, Thermal
from jaxbearing.parts.features.feature import Coupling, Effect, Feature, Feed, Needs
from jaxbearing.parts.features.feed_lines import AnnularGrooves, OrificeLines
from jaxbearing.parts.features.form_error import FormError
from jaxbearing.parts.features.grooves import Grooves
from jaxbearing.parts.features.orifices import Orifices
from jaxbearing.parts.features.porous import PorousInserts, PorousWall
from jaxbearing.parts.features.zones.zone import Zone
from jaxbearing.parts.fluids.fluid import Fluid
from jaxbearing.parts.fluids.ideal import IdealGas
from jaxbearing.parts.fluids.real import RealGas
from jaxbearing.parts.part import Part, Rule
from jaxbearing.parts.registry import FLUIDS, LABEL_KEYS, TABLES, register, shape_class
from jaxbearing.parts.shapes.cone import Cone
from jaxbearing.parts.shapes.cup import Cup
from jaxbearing.parts.shapes.journal import Journal, LongJournal
from jaxbearing.parts.shapes.ring import Annulus, Disc
from jaxbearing.parts.shapes.shape import Shape
from jaxbearing.parts.shapes.slider import Rectangle, Strip
from jaxbearing.parts.shapes.sphere import Hemispheres, Sphere
from jaxbearing.parts.walls.foil import Foil
from jaxbearing.parts.walls.pads import Pads
from jaxbearing.parts.walls.wall import Wall

# This is also the order of the tables in a written case and in the reference.
for _kind in (
    *(Journal, LongJournal, Hemispheres, Sphere, Cone, Annulus, Disc, Rectangle, Strip, Cup),
    *(Gas, IdealGas, RealGas),
    *(PorousWall, PorousInserts, Orifices, OrificeLines, AnnularGrooves),
    *(Grooves, FormError),
    *(Foil, Pads),
    *(Liquid, Thermal, Operation, Solver),
):
    register(_kind)

__all__ = [
    "FLUIDS",
    "LABEL_KEYS",
    "TABLES",
    "AnnularGrooves",
    "Annulus",
    "Cone",
    "Coupling",
    "Cup",
    "Disc",
    "Effect",
    "Feature",
    "Feed",
    "Fluid",
    "Foil",
    "FormError",
    "Gas",
    "Grooves",
    "Hemispheres",
    "Journal",
    "Liquid",
    "LongJournal",
    "Needs",
    "Operation",
    "OrificeLines",
    "Orifices",
    "Pads",
    "Part",
    "PorousInserts",
    "PorousWall",
    "Real",
    "Rectangle",
    "Rule",
    "Shape",
    "Solver",
    "Sphere",
    "Strip",
    "Thermal",
    "Wall",
    "Zone",
    "register",
    "shape_class",
]
