"""Where the points of a picture's curves lie in it, so that the page can show their values under the pointer."""

import numpy as np
from matplotlib.figure import Figure

from jaxbearing.plots.measures import figures
from jaxbearing_app.views.report.page import data_url

_MOST_ON_A_CURVE = 200


def picture_with_points(figure: Figure) -> dict[str, object]:
    """The figure as an address that holds it, and the points of its curves."""
    return {"picture": data_url(figure), "points": _curve_points(figure)}


def _curve_points(figure: Figure) -> list[tuple[float, float, str]]:
    """Shares of the width and the height from the top left, and the text. The figure must have been drawn."""
    legend = figure.legends[0] if figure.legends else None
    title = legend.get_title().get_text() if legend else ""
    names = [f"{title} = " * bool(title) + text.get_text() for text in (legend.get_texts() if legend else ())]
    found = []
    for axes in figure.axes:
        # Panels that share an axis label it only once.
        x_label = max(other.get_xlabel() for other in axes.get_shared_x_axes().get_siblings(axes))
        y_label = max(other.get_ylabel() for other in axes.get_shared_y_axes().get_siblings(axes))
        for number, line in enumerate(line for line in axes.lines if line.get_transform() == axes.transData):
            points = np.asarray(line.get_xydata())
            points = points[np.isfinite(points).all(1)]
            points = points[:: 1 + len(points) // _MOST_ON_A_CURVE]
            shares = figure.transFigure.inverted().transform(axes.transData.transform(points))
            # Along a list of choices, the positions only number the words on the ticks.
            ticks = {tick.get_position()[0]: tick.get_text() for tick in axes.get_xticklabels()}
            for (x, y), (right, up) in zip(points, shares, strict=True):
                across = ticks[x] if ticks.get(x, "")[:1].isalpha() else figures(x)
                text = "\n".join([f"{y_label}: {figures(y)}", f"{x_label}: {across}", *names[number : number + 1]])
                found.append((round(float(right), 4), round(1 - float(up), 4), text.replace("$", "")))
    return found
