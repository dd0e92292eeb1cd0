"""Which keys fit a shape and a feed. Each is tried on the parts' own checks, so the form knows none by name."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial

from jaxbearing import PARAMETERS, CaseError
from jaxbearing.checks import check_keys
from jaxbearing.declarations import ZONE_KEYS, displaced
from jaxbearing.inputs import Inputs, static_names
from jaxbearing.models import select
from jaxbearing.parts import LABEL_KEYS, TABLES, Part, shape_class
from jaxbearing.parts.assembly import features_of, setting_of
from jaxbearing_app.service.forms.fields import required

_Values = Mapping[str, object]
_ZONE: _Values = {"trial.depth": 1e-5, "trial.order": 1}


@lru_cache(maxsize=256)
def offers(shape: str, kind: str, method: str) -> dict[str, list[str]]:
    """The `refused` keys of this bearing, the `feeds` that its shape takes, and the `zone_keys` that place a zone."""
    surface = shape_class(shape)
    bare: _Values = {"clearance": 1e-5} | _sample(surface)
    feeds = {label: _sample(feed) for label, feed in TABLES["feed"].items()}
    fed = {**bare, **feeds.get(kind, {})}
    base, refused = fed | {"method": method}, list(surface.refused)
    for table, kinds in TABLES.items():
        part = kinds.get({"bearing": shape, "feed": kind}.get(table, ""))
        if part is None:
            continue
        whole = _sample(part) if required(part) else {}
        if table not in LABEL_KEYS and whole and _objections(fed | whole) - _objections(fed):
            refused += part.keys()
            continue
        for key in part.keys():
            if key not in whole and key != "method" and PARAMETERS[key].kind != "function":
                others = {name: value for name, value in (base | whole).items() if name not in displaced([key])}
                refused += [key] * (key in _objections(others | _trial(key)))
    places = {key for other in TABLES["bearing"] for key in shape_class(other).zone_keys} - set(surface.zone_keys)
    return {
        "refused": list(dict.fromkeys(refused)),
        "feeds": [label for label, feed in feeds.items() if not {"kind", "shape"} & _objections({**bare, **feed})],
        "zone_keys": [] if _objections({**bare, **_ZONE}) else [key for key in ZONE_KEYS if key not in places],
    }


def _sample(part: type[Part]) -> dict[str, object]:
    """Some value for each key that a part needs."""
    label = {LABEL_KEYS[part.table]: part.label} if part.label else {}
    return label | {key: _any_value(key) for key in required(part)} | _typed(part.example)


def _typed(values: _Values) -> dict[str, object]:
    whole = {key for key, value in values.items() if isinstance(value, int) and PARAMETERS[key].kind == "real"}
    return {key: float(str(value)) if key in whole else value for key, value in values.items()}


def _trial(key: str) -> dict[str, object]:
    names_a_zone = PARAMETERS[key].kind == "choice" and not PARAMETERS[key].choices and not PARAMETERS[key].default
    return {key: "trial", **_ZONE} if names_a_zone else {key: _any_value(key)}


def _any_value(key: str) -> object:
    """A value in the key's range, other than a zero that would switch it off. No rule of fit is put to it."""
    parameter = PARAMETERS[key]
    if parameter.kind == "choice":
        return parameter.default or parameter.choices[0]
    if parameter.kind == "count":
        return parameter.default or int(parameter.low)
    return float(parameter.default or min(max(parameter.low, 1e-3), parameter.high))


def _objections(values: _Values) -> set[str | None]:
    """The keys that the model and the features blame for this combination."""
    blamed: set[str | None] = set()

    def passes(check: Callable[[], object]) -> bool:
        try:
            check()
        except CaseError as error:
            blamed.add(error.key)
            return False
        return True

    def check_parts() -> None:
        static = static_names(values)
        names = tuple(values.keys() - static)
        structure = names, tuple((name, values[name]) for name in static), None
        case = Inputs.tree_unflatten(structure, [values[name] for name in names])
        passes(partial(select(case).check, case))
        for feature in features_of(case):
            passes(partial(feature.check, case, setting_of(case)))

    if passes(partial(check_keys, values)):
        passes(check_parts)
    return blamed
