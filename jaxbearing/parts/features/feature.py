"""What the core asks of a feature, and what a feature can add to the film."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar, NamedTuple

from jax import Array
from jaxtyping import Float

from jaxbearing.declarations import PARAMETERS
from jaxbearing.fem.terms import Field, Term
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.part import Given, Part, Rule
from jaxbearing.parts.regions import Region
from jaxbearing.parts.setting import Setting, Site
from jaxbearing.parts.shapes.shape import Shape
from jaxbearing.status import Caution


class Point(NamedTuple):
    """The film as a source sees it: the pressure, the gap without any steps, and the field that a `Coupling` senses."""

    p: Field
    h: Field
    sensed: Term = None


class Coupling(NamedTuple):
    """Unknowns u of a part's own, which obey inertia · ü + stiffness · u = ∫ shapes (p − 1) dA in the film's units.

    The field Σ u · shapes widens the gap if it `moves_wall`. Otherwise sources get it as `Point.sensed`, which lets a
    flow depend on a mean pressure. Unknowns that are `axisymmetric` do not answer a whirl of a centred bearing.
    An unknown that would fall below its entry in `stops` is held there.
    """

    shapes: Float[Array, "unknowns elements around along"]
    stiffness: Float[Array, "unknowns unknowns"]
    start: Float[Array, "unknowns"]
    moves_wall: bool
    inertia: Float[Array, "unknowns unknowns"] | None = None
    axisymmetric: bool = False
    stops: Float[Array, "unknowns"] | None = None


class Compliance(NamedTuple):
    """An elastic foundation, which widens the gap by `give` times p − 1, or if `averaged` its mean along the profile.

    In vibration its stiffness is 1 + iη times as large, where η is the `loss` factor.
    """

    give: Real
    averaged: bool
    loss: Real | None = None


class Texture(NamedTuple):
    """Grooves too many to resolve. `normal` crosses them, and `hand` is −1 if they are on the shaft."""

    depth: Real
    width_ratio: Real
    normal: tuple[Real, Real]
    hand: int


class Held(NamedTuple):
    """Where a source only holds the pressure, so that its flow is no supply. A `deep` part of that has no shear."""

    mask: Real
    deep: Term = None


class Effect(NamedTuple):
    """What a feature adds to the film. `source` is the supply per area, in `Setting.flow_unit` over R²."""

    source: Callable[[Point], Term] | None = None
    depth: Term = None  # a step in the gap, in clearances
    conductance: Term = None
    slip: Term = None  # a slip length on the sleeve, in clearances
    texture: Texture | None = None
    coupling: Coupling | None = None
    held: Held | None = None
    compliance: Compliance | None = None  # of a wall only
    linear: bool = False  # the source is linear in Ψ, but for what it senses


class Needs(NamedTuple):
    """What a feature asks of the mesh and the solver, apart from its regions."""

    thinness: Real = 0.0  # one over the square of the depth to which an edge is felt, at a gap of one clearance
    waves: int = 0  # of the gap, around the bearing
    irregular: bool = False  # the gap is the user's own function
    uneven: bool = False  # it has a `relief`
    stepped: bool = False  # it can draw the film down toward a vacuum
    sharp: bool = False  # its law has a kink, or levels a region, which needs every digit
    one_sided: bool = False  # it differs between the two sides of the mid-plane


class Steady(NamedTuple):
    """A solved film, as a feature sees it for its own outputs and warnings."""

    setting: Setting
    site: Site
    point: Point
    narrowest: Array  # the least gap, in clearances
    unknowns: Float[Array, "unknowns"] | None = None  # those of its `Coupling`
    inflow: Callable[[Real], Real] | None = None  # for outputs only: the kg/s that enter the film within a mask
    stopped: Float[Array, "unknowns"] | None = None  # one for each of them that rests on its stop
    arc_gaps: Float[Array, "arcs"] | None = None  # for outputs only: the least gap of each of the `Arcs`
    flutters: Float[Array, "pieces"] | None = None  # for outputs only: one for each loose piece that flutters


class Feature(Part):
    """Something that is made into the sleeve or the pad. A bearing has a tuple of them, and their effects add."""

    may_hammer: ClassVar[bool] = False  # so likely to hammer that static outputs are worth the cost of a check

    @abstractmethod
    def effect(self, setting: Setting, site: Site) -> Effect:
        """What it adds to the film."""

    def regions(self, setting: Setting) -> Sequence[Region]:
        """The borders that the mesh must follow."""
        return ()

    @property
    def has_regions(self) -> bool:
        """Whether it has any, which is known without computing them."""
        return type(self).regions is not Feature.regions

    def ring_borders(self, setting: Setting) -> Sequence[tuple[str, Real]] | None:
        """If whole rings are all that bound its regions, the s of each with its key. It can then share a mesh."""
        return None

    def relief(self, shape: Shape, s: Real, phi: Real) -> Real | None:
        """A smooth addition to the gap in metres, which unlike a step counts toward `minimum_gap`."""
        return None

    def needs(self, setting: Setting) -> Needs:
        """What else it asks of the mesh and the solver."""
        return Needs()

    def pressures(self) -> Sequence[Real]:
        """The absolute pressures that it holds anywhere, the supply's first."""
        return ()

    def rated_pressures(self) -> Sequence[Real]:
        """Other pressures at which it asks the fluid, such as that of a catalogue's flow."""
        return ()

    @property
    def supply(self) -> Real | None:
        """The pressure from which it feeds the film, if it does."""
        return None

    @property
    def is_round(self) -> bool:
        """Whether it keeps a centred film's symmetry about the axis, or that of a sector."""
        return not any(PARAMETERS[key].off_centre for key in self.given())

    def varies_around(self, setting: Setting) -> str | None:
        """The key that makes it differ around the sleeve, if any. A film is steady only while that stands still."""
        return next((key for key in self.given() if PARAMETERS[key].off_centre), None)

    def turns_with_shaft(self, setting: Setting) -> str | None:
        """The key that makes it a pattern on the shaft, if any. The film is then solved in the shaft's frame."""
        return None

    def check(self, case: Given, setting: Setting) -> None:
        """Raise `CaseError` for a combination of keys that is not offered. Values may be traced."""

    def rules(self, setting: Setting) -> Iterator[Rule]:
        """What must hold for it to fit. The values may be plain: compute with `namespace`."""
        yield from ()

    def offers(self) -> tuple[str, ...]:
        """The names of the outputs that it adds."""
        return ()

    def outputs(self, steady: Steady) -> dict[str, Real]:
        """Those outputs, in SI."""
        return {}

    def warnings(self, steady: Steady, dynamic: bool) -> dict[Caution, Real]:
        """Whether each of its warnings is raised, when `dynamic` outputs are asked for or not."""
        return {}


class Feed(Feature):
    """A feature that supplies gas. Its first key is `supply_pressure`."""

    table = "feed"

    supply_pressure: Real

    @property
    def supply(self) -> Real:
        return self.supply_pressure

    def pressures(self) -> Sequence[Real]:
        return (self.supply_pressure,)
