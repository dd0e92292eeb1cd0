"""The outlines of a case's zones, for drawing over its fields."""

from collections.abc import Iterator, Mapping

import numpy as np

from jaxbearing.declarations import ZONE_KEYS
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts import Shape, Zone, partition, shape_class
from jaxbearing.parts.features.zones.place import Place

_TURN = 2 * np.pi


def zone_outlines(values: Mapping[str, Real]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each stretch of border where two zones, or a zone and the land, meet: φ, and the position in metres."""
    orders = {name.removesuffix(".order"): int(order) for name, order in values.items() if name.endswith(".order")}
    if not orders:
        return
    kind = shape_class(str(values["shape"]))
    shape = kind(**{key: values.get(key) for key in kind.keys()})
    patches = []
    for rank, name in enumerate(sorted(orders, key=orders.__getitem__)):
        given = {key: values[f"{name}.{key}"] for key in ZONE_KEYS if f"{name}.{key}" in values}
        zone = Zone(**given | {"count": int(given.get("count", 1))})  # type: ignore[arg-type]
        patches.append(Place(name, zone, shape).patch(rank, len(orders), to_edges=True))
    s = np.asarray(partition.ends_along(shape, partition.borders_along(patches)))
    phi = np.asarray(partition.ends_around(shape, patches))
    masks = partition.standing(
        shape, patches, np.asarray(partition.middles(s))[None], np.asarray(partition.middles(phi))[:, None]
    )
    owner = sum((rank + 1) * np.asarray(mask) for rank, mask in enumerate(masks))
    for angle, along in _joints(shape, np.asarray(owner), phi, s):
        for side in (1, -1) if shape.paired else (1,):
            yield angle, side * along * shape.size


def _joints(shape: Shape, owner: np.ndarray, phi: np.ndarray, s: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for i, j in np.argwhere(owner[:, 1:] != owner[:, :-1]):
        angle = np.linspace(phi[i], phi[i + 1], 2 + int(180 * (phi[i + 1] - phi[i]) / _TURN))
        yield angle, np.full_like(angle, s[j + 1])
    for i, j in np.argwhere(owner != np.roll(owner, 1, 0)):
        if i or not shape.open_sides:
            yield np.full(2, phi[i]), s[j : j + 2]
