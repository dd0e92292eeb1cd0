"""The picture of a march in time: the orbit, the motion and the gaps against time, and the spectrum."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal.windows import blackmanharris

from jaxbearing.plots import drawing
from jaxbearing.plots.measures import literal
from jaxbearing.status import CAUTION_MEANINGS, STATUS_MEANINGS, Caution, Status

_MICRO, _MILLI = 1e6, 1e3


def spectrum(ds: xr.Dataset) -> xr.DataArray:
    """The amplitude of the centre of mass against frequency in Hz, over the later half of the march.

    Of x + iy, a positive frequency is a whirl with the shaft. A rotor that only moves axially gives that of z.
    """
    later = ds.isel(time=slice(ds.sizes["time"] // 2, None))
    sense = -1 if ds.attrs["speed"] < 0 else 1
    signal = later["x"].values + 1j * sense * later["y"].values if "x" in ds else later["z"].values
    # This window's side lobes lie below the picture, and padding finds the top of each.
    window, size = blackmanharris(signal.size + 2)[1:-1], 8 * signal.size
    lines = np.fft.fft((signal - np.average(signal, weights=window)) * window, size) / window.sum()
    frequency = np.fft.fftshift(np.fft.fftfreq(size, float(ds["time"][1] - ds["time"][0])))
    whole = xr.DataArray(
        np.abs(np.fft.fftshift(lines)), {"frequency": frequency}, name="amplitude", attrs={"units": "m"}
    )
    return whole if "x" in ds else 2 * whole.sel(frequency=slice(0, None))


def plot_orbit(ds: xr.Dataset) -> Figure:
    """Draw what `jaxbearing.orbit` returned."""
    figure, grid = drawing.panels(2, 2, (4.6, 3.6))
    (path, motion), (lines, gaps), time = *grid, ds["time"].values * _MILLI
    _path(path, ds)
    names = [name for name in "xyz" if name in ds]
    for name, colour in zip(names, drawing.colours(len(names), False), strict=True):
        motion.plot(time, ds[name].values * _MICRO, color=colour, linewidth=1, label=name)
    for name, colour in zip(ds["bearing"].values, drawing.colours(ds.sizes["bearing"], False), strict=True):
        gap = ds["minimum_gap"].sel(bearing=name).values * _MICRO
        gaps.plot(time, gap, color=colour, linewidth=1, label=literal(str(name)))
    motion.set(xlabel="time [ms]", ylabel="centre of mass [µm]")
    gaps.set(xlabel="time [ms]", ylabel="least gap [µm]", ylim=(0, 1.1 * gaps.get_ylim()[1]))
    for axes in (motion, gaps):
        axes.legend(frameon=False, fontsize=9, ncols=4, loc="lower right", bbox_to_anchor=(1, 0.98))
    _spectrum(lines, ds)
    status = Status[ds.attrs["status"]]
    notes = [f"The march ended early. {STATUS_MEANINGS[status]}"] * (status != Status.ok)
    notes += [CAUTION_MEANINGS[Caution[name]] for name in ds.attrs["warnings"].split()]
    return drawing.caption(figure, [f"{ds.attrs['speed'] * 30 / np.pi:,.0f} rpm"], notes)


def _path(axes: Axes, ds: xr.Dataset) -> None:
    if "x" in ds:
        x, y = ds["x"].values * _MICRO, ds["y"].values * _MICRO
        axes.set(xlabel="x [µm]", ylabel="y [µm]")
        axes.set_aspect("equal", adjustable="datalim")
    else:
        x, y = ds["z"].values * _MICRO, ds["z"].differentiate("time").values * _MILLI
        axes.set(xlabel="z [µm]", ylabel="dz/dt [mm/s]")
    last = 3 * len(x) // 4
    axes.plot(x[: last + 1], y[: last + 1], color=drawing.GREY, linewidth=0.6)
    axes.plot(x[last:], y[last:], color=drawing.BLUE, linewidth=1.4, label="last quarter")
    axes.plot(x[0], y[0], "o", color=drawing.GREEN, markersize=5, label="start")
    if ds.attrs["status"] == Status.film_collapse.name:
        axes.plot(x[-1], y[-1], "x", color=drawing.RED, markersize=8, label="contact")
    axes.legend(frameon=False, fontsize=9, ncols=3, loc="lower right", bbox_to_anchor=(1, 0.98))


def _spectrum(axes: Axes, ds: xr.Dataset) -> None:
    lines, turning = spectrum(ds), abs(ds.attrs["speed"]) / (2 * np.pi)
    frequency, amplitude = lines["frequency"].values, lines.values * _MICRO
    axes.set(xlabel="frequency [Hz]" + ", backward whirl below zero" * ("x" in ds), ylabel="amplitude, later half [µm]")
    if not amplitude.max() > 0:
        drawing.mark_if_empty(axes, np.array([]))
        return
    reach = max(1.5 * np.abs(frequency[amplitude > 0.01 * amplitude.max()]).max(), 3.2 * turning)
    axes.plot(frequency, amplitude, color=drawing.BLUE, linewidth=1)
    axes.set(yscale="log", ylim=(1e-4 * amplitude.max(), 3 * amplitude.max()), xlim=(-reach * ("x" in ds), reach))
    if turning:
        axes.axvline(turning, color=drawing.GREY, linewidth=0.8, linestyle="--", label="shaft speed")
        axes.legend(frameon=False, fontsize=9, loc="lower right", bbox_to_anchor=(1, 0.98))
