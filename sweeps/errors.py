"""How a sweep ends early. Bad input raises `jaxbearing.CaseError` instead, before anything is written."""


class SweepError(RuntimeError):
    """The sweep failed under way. What was stored is kept, and the same call resumes."""


class Cancelled(SweepError):
    """The sweep was asked to stop."""


class SweepWarning(UserWarning):
    """The sweep ran, but some of it needs a second look."""
