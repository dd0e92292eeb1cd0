"""Case files: from text as people type it to a checked SI case, and back. Bad input raises `CaseError`."""

from jaxbearing import notation
from jaxbearing.files.arguments import case_in_si
from jaxbearing.files.cases import case_from_document, case_text, document_from_case, load
from jaxbearing.files.coefficients import CoefficientTable, coefficient_table
from jaxbearing.files.documents import decode_text, dump_document, parse_document, read_document
from jaxbearing.files.quantities import to_si
from jaxbearing.files.results import result_json
from jaxbearing.files.units import from_si

__all__ = [
    "CoefficientTable",
    "case_from_document",
    "case_text",
    "coefficient_table",
    "decode_text",
    "document_from_case",
    "dump_document",
    "from_si",
    "load",
    "parse_document",
    "read_document",
    "result_json",
    "to_si",
]

notation.install(notation.Notation(case_in_si, from_si))
