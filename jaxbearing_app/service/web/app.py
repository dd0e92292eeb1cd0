"""The application: its routes, its guard, and one shape for every error."""

from importlib.metadata import version

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from jaxbearing import CaseError
from jaxbearing_app.service.limits import Refusal
from jaxbearing_app.service.web import page, results, routes
from jaxbearing_app.service.web.guards import Guard, PlainJSON, refusal_response
from jaxbearing_app.service.web.state import Service


class Error(BaseModel):
    """Why a request was refused."""

    detail: str = Field(description="The message that the command line would give")
    key: str | None = Field(description="The field at fault, if one is")


def create_app(service: Service) -> FastAPI:
    """The routes of a service."""
    # FastAPI's own documentation pages load their scripts from elsewhere, so only the description is served.
    app = FastAPI(
        title="jaxbearing",
        version=version("jaxbearing"),
        docs_url=None,
        redoc_url=None,
        default_response_class=PlainJSON,
        responses={"4XX": {"model": Error, "description": "Refused"}},
    )
    app.state.service = service
    # This only describes the token; the guard is what demands it.
    token = [Depends(HTTPBearer(auto_error=False, description="Needed if the service was started with one"))]
    app.include_router(routes.router, dependencies=token)
    app.include_router(results.router, dependencies=token)
    app.include_router(page.router, include_in_schema=False)
    app.mount("/page/static", StaticFiles(directory=page.STATIC))
    for kind in (Refusal, CaseError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _answer)
    app.add_middleware(Guard, access=service.access)
    return app


async def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, CaseError):
        error = Refusal(422, str(error), error.key)
    elif isinstance(error, RequestValidationError):
        first = error.errors()[0]
        error = Refusal(422, f"{first['loc'][-1]}: {first['msg']}.", str(first["loc"][-1]))
    elif isinstance(error, HTTPException):
        error = Refusal(error.status_code, f"{error.detail}. /openapi.json describes the routes.")
    elif not isinstance(error, Refusal):
        error = Refusal(500, f"The service failed on this request ({type(error).__name__}). Its log says more.")
    return refusal_response(error)
