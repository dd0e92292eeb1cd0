"""Which subject a user's object is, and which one a store holds."""

from collections.abc import Mapping

from jaxbearing import Case, CaseError
from sweeps.subjects.case.subject import CaseSubject
from sweeps.subjects.function import FunctionSubject
from sweeps.subjects.subject import Definition, Subject

KINDS: tuple[type[Subject], ...] = (CaseSubject, FunctionSubject)


def subject_of(model: object, static: tuple[str, ...] = (), units: Mapping[str, str] | None = None) -> Subject | None:
    """The subject that a user's object stands for, if any."""
    if isinstance(model, Case):
        if static or units:
            raise CaseError("static and units are for functions. A case declares its own, so leave them out.")
        return CaseSubject(model)
    return FunctionSubject(model, static, units) if callable(model) else None


def stored_kind(study: Mapping[str, Definition]) -> tuple[type[Subject], Definition]:
    """The kind of subject that a store's study holds, and its definition."""
    for kind in KINDS:
        if kind.key in study:
            return kind, study[kind.key]
    raise CaseError("This sweep is of a kind that this release does not know. Upgrade jaxbearing.", "store")
