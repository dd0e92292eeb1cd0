"""What the core asks of a wall."""

from jaxbearing.parts.features.feature import Effect, Feature
from jaxbearing.parts.setting import Setting, Site


class Wall(Feature):
    """How the sleeve yields to the film. A bearing has one, and each kind has a table of its own.

    It answers all that a feature does. Its `Effect` has a `Coupling` that moves the gap, whose unknowns are solved
    together with the film, and eliminated from the impedance, by a Schur complement.
    """


class Rigid(Wall):
    """A sleeve that does not yield."""

    def effect(self, setting: Setting, site: Site) -> Effect:
        return Effect()
