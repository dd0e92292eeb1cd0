"""Fit the built-in gases to CoolProp, and write jaxbearing/properties/gases.json."""

import json
from pathlib import Path

from jaxbearing.properties.fitting import fit_ideal_gas

# The handbook's values at 20 °C stand, and CoolProp gives the trend with temperature.
# Each row has the gas constant, the viscosity, the heat capacity ratio and the Prandtl number.
AT_ROOM = {
    "air": (287.05, 1.813e-5, 1.4, 0.71),
    "nitrogen": (296.80, 1.757e-5, 1.4, 0.72),
    "helium": (2077.1, 1.961e-5, 5 / 3, 0.66),
    "hydrogen": (4124.2, 0.880e-5, 1.405, 0.69),
    "argon": (208.13, 2.230e-5, 5 / 3, 0.67),
    "CO2": (188.92, 1.467e-5, 1.29, 0.76),
}


def record(name: str) -> str:
    """One gas, as a line of JSON."""
    gas, (gas_constant, *at_room) = fit_ideal_gas(name), AT_ROOM[name]
    curves = {}
    for key, value in zip(("viscosity", "heat_capacity_ratio", "prandtl_number"), at_room, strict=True):
        curve = getattr(gas, key)
        curves[key] = curve._replace(at_room=value, series=[round(term, 7) for term in curve.series])
    limits = {key: [float(f"{x:.6g}") for x in getattr(gas, key)] for key in ("temperatures", "ideal_below")}
    return json.dumps(gas._replace(gas_constant=gas_constant, **curves, **limits))


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "jaxbearing" / "properties" / "gases.json"
    path.write_text("[\n" + ",\n".join(map(record, AT_ROOM)) + "\n]\n", encoding="utf-8")
