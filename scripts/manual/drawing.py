"""A bearing's outlines as SVG, in the colours of the service's page."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from jaxbearing_app.service.forms.drawing import View

_WIDTH, _HEIGHT, _MARGIN, _LINE = 640, 240, 12, 24
_INK, _BLUE = "#3b414b", "#1f5fa8"
_FILLS = {
    "land": "#e3e6eb",
    "shaft": "#e3e6eb",
    "open": "#fff",
    "fed": "#f3cf8e",
    "recess": "#9cc2ea",
    "held": "#b9dfc4",
    "hole": _INK,
}
_LEGEND = {
    "open": "no film",
    "fed": "porous or fed",
    "recess": "recess",
    "held": "held at a pressure",
    "hole": "orifice",
    "line": "feed line",
    "film": "film",
}


def svg(views: Sequence[View]) -> str:
    """The views one below another at one scale, each with its size, and a legend."""
    root, top = Element("svg"), float(_MARGIN)
    scale = min(_fitting_scale(view) for view in views)
    for view in views:
        width, height = np.ptp(_points(view), axis=0)
        _label(root, f"{view['title']} ({width:.4g} × {height:.4g} mm)", _MARGIN, top + 12)
        _draw(root, view, scale, top + _LINE)
        top += _LINE + height * scale + _MARGIN
    left, roles = _MARGIN, {outline["role"] for view in views for outline in view["outlines"]}
    for role in filter(roles.__contains__, _LEGEND):
        swatch = f"M{left} {top:.1f}h14v10h-14z" if role in _FILLS else f"M{left} {top + 5:.1f}h14"
        SubElement(root, "path", _style(role), d=swatch)
        _label(root, _LEGEND[role], left + 20, top + 10)
        left += 40 + 7 * len(_LEGEND[role])
    return _finished(root, _WIDTH, top + _LINE)


def thumbnail(views: Sequence[View]) -> str:
    """The first view alone, without words."""
    root, scale = Element("svg"), _fitting_scale(views[0]) / 2
    _draw(root, views[0], scale, _MARGIN)
    width, height = np.ptp(_points(views[0]), axis=0) * scale
    return _finished(root, width, height + 2 * _MARGIN)


def _points(view: View) -> np.ndarray:
    outlines = view["outlines"][:1] if view["clipped"] else view["outlines"]
    return np.concatenate([loop for outline in outlines for loop in outline["loops"]])


def _fitting_scale(view: View) -> float:
    return 1 / float(np.max(np.ptp(_points(view), axis=0) / np.array([_WIDTH, _HEIGHT])))


def _style(role: str) -> dict[str, str]:
    if role in _FILLS:
        return {"fill": _FILLS[role], "fill-rule": "evenodd", "stroke": _INK, "stroke-width": "0.6"}
    return {"fill": "none", "stroke": _BLUE, "stroke-width": "2.5"}


def _draw(root: Element, view: View, scale: float, top: float) -> None:
    points = _points(view)
    left, upper = points[:, 0].min(), points[:, 1].max()

    def trace(loop: list[list[float]]) -> str:
        return "M" + "L".join(f"{_MARGIN + (x - left) * scale:.1f} {top + (upper - y) * scale:.1f}" for x, y in loop)

    paths = [
        (outline["role"], "".join(trace(loop) + "Z" * (outline["role"] in _FILLS) for loop in outline["loops"]))
        for outline in view["outlines"]
    ]
    group = SubElement(root, "g")
    for role, path in paths:
        SubElement(group, "path", _style(role), d=path)
    if view["clipped"]:
        name, rim = f"clip-{len(root)}", paths[0][1]
        SubElement(SubElement(root, "clipPath", id=name), "path", {"clip-rule": "evenodd"}, d=rim)
        group.set("clip-path", f"url(#{name})")
        SubElement(root, "path", d=rim, fill="none", stroke=_INK)


def _label(root: Element, words: str, x: float, y: float) -> None:
    font = {"font-family": "sans-serif", "font-size": "13"}
    SubElement(root, "text", font, x=f"{x:.1f}", y=f"{y:.1f}", fill=_INK).text = words


def _finished(root: Element, width: float, height: float) -> str:
    across, down = f"{width + 2 * _MARGIN:.0f}", f"{height:.0f}"
    root.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {across} {down}"}
    root.attrib |= {"width": across, "height": down}
    return tostring(root, encoding="unicode")
