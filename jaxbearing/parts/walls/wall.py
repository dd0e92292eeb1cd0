"""What the core asks of a wall."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from jax import Array

from jaxbearing.errors import CaseError
from jaxbearing.fem.terms import Term
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Coupling, Effect, Feature
from jaxbearing.parts.motion import Displacement
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Region
from jaxbearing.parts.setting import Setting, Site


class Wall(Feature):
    """How the sleeve yields to the film. A bearing has one, and each kind has a table of its own.

    It answers all that a feature does. Its `Effect` has a `Compliance`, or a `Coupling` that moves the gap, whose
    unknowns are solved together with the film, and eliminated from the impedance, by a Schur complement.
    """

    lifts: ClassVar[bool] = False  # it cannot pull on the shaft, so only pressures above ambient carry load
    holds_spots: ClassVar[bool] = False  # its arcs can have inserts or orifices in them

    @property
    def yields(self) -> bool:
        """Whether the film moves it by as much as the gap, so that the least gap is known only with the film."""
        return False

    @property
    def loose_pieces(self) -> int:
        """How many of its first unknowns each swing a piece of its own, which has inertia and so may flutter."""
        return 0

    @property
    def structural_loss(self) -> Real | None:
        """The `loss` of its `Compliance`, if it has one."""
        return None

    @property
    def gap_at_capacity(self) -> Real | None:
        """The least gap in metres at which `load_capacity` is taken, if it offers that."""
        return None

    def profile(self, setting: Setting, s: Real, phi: Real) -> Term:
        """What its unmoved shape adds to the gap, in clearances."""
        return None

    def deflection(self, setting: Setting, unknowns: Array, phi: Real) -> Term:
        """What the unknowns of its `Coupling` add to the gap at any angle, in clearances."""
        return None

    def firm_gap(self, setting: Setting, position: Displacement) -> Real:
        """The least gap, in clearances, of those that no pressure can open. The shaft cannot go where it is zero."""
        return 1 - position.eccentricity

    def placed(self, coupling: Coupling, setting: Setting, position: Displacement, fed: bool) -> Coupling:
        """Its coupling, with the `start` and the stops that suit this position of the shaft."""
        return coupling

    def rules_among(self, setting: Setting, regions: Sequence[Region]) -> Iterator[Rule]:
        """What must hold for the regions of the other features to fit on it."""
        yield from ()

    def refuse_round_only(self, case: Given) -> None:
        """Refuse what needs a film that runs all around."""
        for key in ("inner_pressure", "outer_pressure"):
            if key in case:
                why = "whose film has ambient pressure on every edge"
                raise CaseError(f"{key} is not offered with [{self.table}], {why}. Remove it.", key)
        if case["method"] != "full":
            raise CaseError(f"method = '{case['method']}' is not offered with [{self.table}]. Use 'full'.", "method")


class Rigid(Wall):
    """A sleeve that does not yield."""

    def effect(self, setting: Setting, site: Site) -> Effect:
        return Effect()
