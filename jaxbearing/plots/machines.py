"""Pictures of a whole machine: the rotor in section, and its modes against speed."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from jaxbearing.files import from_si
from jaxbearing.machine import Machine
from jaxbearing.mode_tables import ModeTable
from jaxbearing.parts import Shape
from jaxbearing.parts.assembly import shape_of
from jaxbearing.plots import drawing
from jaxbearing.plots.measures import literal
from jaxbearing.status import Status, explain

_STEEL = "#d5d8dd"
_COLOURS = {"cylindrical": drawing.BLUE, "conical": drawing.RED, "axial": drawing.GREEN}
_MARKERS = {"forward": "^", "backward": "v", "none": "o"}


def section(machine: Machine) -> Figure:
    """The bearings' surfaces to scale, on a shaft that joins them. The rest of the rotor's outline is not known."""
    figure, ((axes,),) = drawing.panels(1, 1, (7.6, 4.2))
    names = sorted(machine.bearing_names, key=lambda name: machine[f"{name}.position"])
    shapes = {name: shape_of(machine.bearing(name)) for name in names}
    wall = 120 * min(shape.size for shape in shapes.values())
    ends, radii = [0.0, 1e3 * machine["probe_position"]], []
    for (name, shape), colour in zip(shapes.items(), drawing.colours(len(names), False), strict=True):
        sign, label = -1 if machine[f"{name}.flipped"] else 1, literal(f"{name} ({shape.label})")
        height, radius, radial, axial = _profile(shape)
        for mirror, side in product((sign, -sign)[: 1 + shape.paired], (1, -1)):
            z, along = 1e3 * machine[f"{name}.position"] + mirror * height, mirror * wall * axial
            sleeve = np.r_[z, (z + along)[::-1]], side * np.r_[radius, (radius + wall * radial)[::-1]]
            axes.fill(*sleeve, color=colour, label=label if (mirror, side) == (sign, 1) else None, zorder=3)
            back = z[-1] - along[-1] * shape.is_flat()  # a flat face gets a collar behind it
            axes.fill(np.r_[z, back, back, z[0]], side * np.r_[radius, radius[-1], 0, 0], color=_STEEL)
            ends += [z.min(), z.max()]
        radii.append(max(radius.min(), radius.max() / 4))
    axes.fill_between([min(ends), max(ends)], -min(radii), min(radii), color=_STEEL)
    axes.axhline(0, color=drawing.GREY, linestyle="-.", linewidth=0.8)
    axes.plot(0, 0, "k+", markersize=12, label="centre of mass", zorder=4)
    if "probe_position" in machine:
        axes.plot(ends[1], 0, "ko", fillstyle="none", label="probe", zorder=4)
    axes.set(xlabel="z [mm]", ylabel="radius [mm]")
    axes.set_aspect("equal", adjustable="datalim")
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def campbell(tables: Sequence[ModeTable]) -> Figure:
    """The frequency and the damping of each mode against speed. Modes are not joined, since they may trade shapes."""
    figure, ((above,), (below,)) = drawing.panels(2, 1, (7.6, 3.0), sharex=True)
    rows = [(from_si(table.speed, "krpm"), mode) for table in tables for mode in table.modes]
    for (kind, colour), (direction, marker) in product(_COLOURS.items(), _MARKERS.items()):
        if chosen := [(speed, mode) for speed, mode in rows if (mode.kind, mode.direction) == (kind, direction)]:
            speeds, label = [speed for speed, _ in chosen], kind + f", {direction}" * (direction != "none")
            frequencies = [from_si(mode.frequency, "Hz") for _, mode in chosen]
            above.scatter(speeds, frequencies, 22, colour, marker=marker, label=label)
            below.scatter(speeds, [mode.damping_ratio for _, mode in chosen], 22, colour, marker=marker)
    speeds_si = np.sort([table.speed for table in tables])
    for share, style, label in ((1.0, "--", "speed"), (0.5, ":", "half speed")):
        line = from_si(speeds_si, "krpm"), from_si(share * np.abs(speeds_si), "Hz")
        above.plot(*line, style, color=drawing.GREY, label=label)
    below.axhline(0, color="black", linewidth=0.8)
    above.set_ylabel("frequency [Hz]")
    below.set(xlabel="speed [krpm]", ylabel="damping ratio")
    figure.legend(loc="outside right upper", frameon=False)
    failed = sum(table.status != Status.ok for table in tables)
    notes = [f"There is no solution at {failed} of {len(tables)} speeds."] * bool(failed)
    return drawing.caption(figure, [], [*notes, *(text for table in tables for text in explain(table.warnings))])


def _profile(shape: Shape) -> tuple[np.ndarray, ...]:
    """z and the radius in millimetres, and the two components of the normal from the rotor to the sleeve."""
    s = np.linspace(shape.low, shape.high, 41)
    radius, radial, axial, lever = (
        np.broadcast_to(np.asarray(answer(s), float), s.shape)
        for answer in (shape.radius, shape.radial, shape.axial, shape.lever)
    )
    # The lever of a point about the centre is z times the radial part of the normal, less r times the axial part.
    height = 0 * s if shape.is_flat() else (lever + radius * axial) / np.maximum(radial, 1e-300)
    radius = radius if shape.turns else np.linspace(0, float(shape.high), len(s))
    return 1e3 * float(shape.size) * height, 1e3 * float(shape.size) * radius, radial, axial
