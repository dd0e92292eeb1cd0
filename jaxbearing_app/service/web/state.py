"""What the routes share."""

from dataclasses import dataclass, field
from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Depends, Request

from jaxbearing_app.service.jobs.records import JobRecords
from jaxbearing_app.service.limits import Limits
from jaxbearing_app.service.warm_models import WarmModels
from jaxbearing_app.service.web.guards import Access


@dataclass(frozen=True)
class Service:
    """One running service."""

    limits: Limits
    access: Access
    jobs: JobRecords
    models: WarmModels
    # Matplotlib draws one picture at a time, and those that wait must not hold the threads that solve.
    drawing_turns: CapacityLimiter = field(default_factory=lambda: CapacityLimiter(1))


async def _service(request: Request) -> Service:
    return request.app.state.service  # type: ignore[no-any-return]


Shared = Annotated[Service, Depends(_service)]
