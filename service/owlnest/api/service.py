"""What the routes of one server share."""

from fastapi import Request

from owlnest.api.access import Access
from owlnest.api.monitoring import Metrics
from owlnest.api.settings import Settings
from owlnest.api.workers import Workers
from owlnest.catalog.catalog import DEFAULT_NAME, Catalog
from owlnest.limits import Budget


class Service:
    def __init__(self, catalog: Catalog, settings: Settings) -> None:
        self.catalog = catalog
        self.limits = settings.limits
        self.access = Access(settings)
        # Two pools, so that no number of writes can keep a query waiting for a thread.
        self.readers = Workers("read", settings.workers, settings.max_queue, may_abandon=True)
        self.writers = Workers("write", settings.workers, settings.max_queue, may_abandon=False)
        self.metrics = Metrics(catalog, [self.readers, self.writers])

    def budget(self, timeout: float | None = None) -> Budget:
        """Its clock runs from now. A request may ask for less time than the server allows, but not for more."""
        return Budget(self.limits, min(timeout or self.limits.timeout, self.limits.timeout))

    def cancel_all(self) -> None:
        self.readers.cancel_all()
        self.writers.cancel_all()

    def close(self) -> None:
        self.readers.close()
        self.writers.close()


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def name_in(request: Request) -> str:
    """The knowledge base that the request is about."""
    name: str = request.path_params.get("name", DEFAULT_NAME)
    return name
