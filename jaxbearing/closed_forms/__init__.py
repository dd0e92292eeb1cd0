"""The papers' closed forms, as functions of their dimensionless groups.

Arguments broadcast against each other, and `jit`, `vmap` and `grad` apply. Where an argument is out of range, or the
film closes, results and their derivatives are NaN. An `angle` runs from the narrowest gap, from x toward y.
"""

from jaxbearing.closed_forms.lines import line_journal, line_sphere, two_line_journal
from jaxbearing.closed_forms.series import (
    gas_liquid,
    gas_liquid_profile,
    insert_series,
    insert_series_pressure,
    long_journal,
    long_journal_pressure,
    thermal_groups,
)

__all__ = [
    "gas_liquid",
    "gas_liquid_profile",
    "insert_series",
    "insert_series_pressure",
    "line_journal",
    "line_sphere",
    "long_journal",
    "long_journal_pressure",
    "thermal_groups",
    "two_line_journal",
]
