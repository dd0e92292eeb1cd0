"""How a solve ended, and what to be wary of in its answer. The numbers are stored, so they never change."""

from enum import IntEnum, IntFlag


class Status(IntEnum):
    """Only an `ok` point has numbers.

    Example:
        >>> jb.Status(int(jb.solve(case).status)).name
        'ok'
    """

    not_run = 0
    ok = 1
    invalid = 2
    not_converged = 3
    film_collapse = 4
    overloaded = 5
    unstable_orbit = 6


class Caution(IntFlag):
    """The bits of a result's `warnings`: the model answered, but outside its range or with news.

    Example:
        >>> bool(int(jb.solve(case).warnings) & jb.Caution.pneumatic_hammer)
        False
    """

    rarefied = 1
    beyond_slip = 2
    series_diverges = 4
    asymptote_inexact = 8
    under_resolved = 16
    pneumatic_hammer = 32
    no_threshold = 64
    unstable_from_rest = 128
    few_grooves = 256
    cavitation = 512
    no_gradient = 1024
    wide_gap = 2048
    sonic = 4096
    turbulent = 8192
    real_gas = 16384
    no_pocket_depth = 32768
    pad_unbalanced = 65536
    pad_flutter = 131072
    uneven_groove = 1048576
    condensation = 16777216


STATUS_MEANINGS = {
    Status.not_run: "The point has not been solved yet.",
    Status.ok: "Solved.",
    Status.invalid: "A value is out of range, or the parts do not fit together.",
    Status.not_converged: "The solver found no solution. Try a finer resolution or a milder operating point.",
    Status.film_collapse: "The surfaces touch, or a layer of the film pinches off. Lower the displacement.",
    Status.overloaded: "The film cannot carry the applied load.",
    Status.unstable_orbit: (
        "The rotor does not settle on an orbit in step with the shaft. `jaxbearing orbit` shows what it does instead."
    ),
}

CAUTION_MEANINGS = {
    Caution.rarefied: "The Knudsen number is above 0.01, where the gas slips: set rarefaction = 'first_order'.",
    Caution.beyond_slip: "The gap is too near the mean free path for this rarefaction model ('kinetic' goes furthest).",
    Caution.series_diverges: "The series is outside the range where it converges: use method = 'full'.",
    Caution.asymptote_inexact: "The high-speed asymptote is not close to this bearing: use method = 'full'.",
    Caution.under_resolved: "The pressure varies too sharply for this resolution: compare with a finer one.",
    Caution.pneumatic_hammer: (
        "The feed can make the rotor unstable (pneumatic hammer): shrink the pockets, narrow the gap or lower the "
        "supply pressure. With rotor_mass, stability_margin tells whether that mass is."
    ),
    Caution.wide_gap: (
        "The gap is over a quarter of a bare orifice, so the hole throttles the flow, and its jet enters the film "
        "with an inertia that is left out: narrow the gap, or use wider holes."
    ),
    Caution.no_threshold: "A motion stays stable up to max_search_speed, so its threshold is given as infinite.",
    Caution.unstable_from_rest: "A motion is unstable at the lowest speed searched, so its threshold is given as zero.",
    Caution.few_grooves: "There are too few grooves for narrow-groove theory at this speed: use method = 'full'.",
    Caution.cavitation: "The liquid's pressure falls below zero, where it would cavitate: lower the speed or the load.",
    Caution.no_gradient: "A sweep's gradient is NaN: the output has a kink here, or needs double precision.",
    Caution.sonic: (
        "Gas leaves an edge above Mach 0.3, where its inertia matters and the stiffness can be far off: "
        "narrow the gap, widen the land or lower the pressure difference."
    ),
    Caution.turbulent: (
        "The film's Reynolds number is above 1000, or past Taylor's limit, so the flow may not be laminar: "
        "set turbulence = 'ng_pan' on a finite bearing. If that is set, the flow is beyond it (driven by pressure, "
        "in Taylor vortices, or above a Reynolds number of 100,000): narrow the gap, or lower the speed or pressure."
    ),
    Caution.real_gas: (
        "Density over viscosity is more than 3 % from the ideal gas's, the fluid is a liquid, or the temperature is "
        "outside the range of its data: set equation_of_state = 'real' on a finite bearing. If that is set, the film "
        "is too near the critical point or outside the tables: try resolution = 'fine', or raise the temperature."
    ),
    Caution.condensation: (
        "The gas reaches its saturation pressure in the film or its feed, and would condense, which is left out: "
        "raise the temperature, or lower the pressure or the load."
    ),
    Caution.pad_unbalanced: (
        "An unloaded tilting pad finds no balance, or is about to lose it, and would dig its leading edge in. It is "
        "held still, and the output pad_unbalanced tells which: raise the preload or pivot_offset, or lower the load."
    ),
    Caution.pad_flutter: (
        "A pad flutters on its own film, and the output pad_flutter tells which: raise the preload, or lighten it."
    ),
    Caution.uneven_groove: (
        "The pressure falls along the fed zone between its holes, which is left out and would move the load by over "
        "2 %: deepen or widen the zone, or add holes."
    ),
    Caution.no_pocket_depth: (
        "The dynamics leave out the gas in the pockets, which can hide pneumatic hammer: give pocket_depth."
    ),
}


def explain(warnings: int) -> list[str]:
    """The sentences for the bits that are set."""
    return [text for flag, text in CAUTION_MEANINGS.items() if int(warnings) & flag]
