"""A request's body: a case or a study, of bounded size, in TOML or JSON."""

from typing import Annotated, Any, NamedTuple

from fastapi import Depends, Request
from starlette.requests import ClientDisconnect

from jaxbearing.files import parse_document
from jaxbearing_app.service.limits import Refusal

# A form on another site can send none of these types, which backs up the check of the Origin.
_FORMS = {"application/toml": "toml", "application/json": "json"}

DESCRIPTION = {
    "requestBody": {
        "required": True,
        "description": "The tables of a case file; `jaxbearing describe` lists every key.",
        "content": {
            "application/toml": {"schema": {"type": "string"}},
            "application/json": {"schema": {"type": "object"}},
        },
    }
}


class Text(NamedTuple):
    """The bytes that were sent, and their form."""

    data: bytes
    form: str

    def document(self) -> dict[str, Any]:
        """The raw tables."""
        return parse_document(self.data, self.form)


async def _read(request: Request) -> Text:
    most = request.app.state.service.limits.body_bytes
    too_large = Refusal(413, f"The body is over {most:,} bytes, which is all that this service takes. Send less.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    form = _FORMS.get(request.headers.get("content-type", "").partition(";")[0].strip().lower())
    if form is None:
        raise Refusal(415, f"Say what the body is, with the header Content-Type: {' or '.join(_FORMS)}.")
    data = bytearray()
    try:
        async for part in request.stream():
            data += part
            if len(data) > most:
                raise too_large
    except ClientDisconnect:
        raise Refusal(400, "The body was cut short. Send it again.") from None
    return Text(bytes(data), form)


Body = Annotated[Text, Depends(_read)]
