"""A fit as a job. It may name no path, so its [fit] table holds the text of the CSV file, as `measurements`."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from jaxbearing import Case, CaseError
from jaxbearing.files import case_from_document
from optim.fitting.api import FitStudy, fit_from_document

_FILE = "measurements"


def read_fit(document: Mapping[str, object]) -> tuple[Case, FitStudy]:
    """The case and the checked fit of a job."""
    table = document["fit"]
    if not isinstance(table, Mapping) or "table" in table or not isinstance(text := table.get("measurements"), str):
        remedy = "Give the text of the CSV file as measurements, in place of table."
        raise CaseError(f"[fit] needs its measurements, and a job may not name a path. {remedy}", "measurements")
    # The commas of the text must not be taken for the case's decimal marks.
    document = {**document, "fit": {key: table[key] for key in table if key != "measurements"} | {"table": _FILE}}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, _FILE).write_bytes(text.encode(errors="replace"))
        try:
            return case_from_document(document), fit_from_document(document, folder)
        except CaseError as error:
            raise CaseError(str(error).replace(folder + os.sep, ""), error.key) from None
