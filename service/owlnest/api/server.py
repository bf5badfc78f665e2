"""Running the application: take the port and the data folder, load, serve, and stop in order."""

import asyncio
import errno
import gc
import logging
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

import uvicorn
from fastapi import FastAPI

from owlnest.api.app import create_app
from owlnest.api.monitoring import LOG_TIME
from owlnest.api.service import Service
from owlnest.api.settings import Settings
from owlnest.api.warm_up import second_compiler, warm_up
from owlnest.catalog.catalog import Catalog
from owlnest.catalog.store import Store
from owlnest.errors import OwlnestError
from owlnest.snapshot import Snapshot

_GRACE_SECONDS = 3
# A thread that wants the interpreter waits this long for one that has it, and a small query wants it many times.
_SWITCH_SECONDS = 0.0005
_YOUNG_OBJECTS = 10_000  # With Python's 700, the requests under way are walked again and again.

logger = logging.getLogger(__name__)


def serve(settings: Settings, load_files: Callable[[], Snapshot | None]) -> None:
    """Serve until SIGINT or SIGTERM. What can be refused is refused before the slow part, the loading."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt=LOG_TIME)
    logging.getLogger("owlnest").setLevel(logging.INFO)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    with ExitStack() as resources:
        listener = resources.enter_context(_bind(settings))
        store = resources.enter_context(closing(Store(settings.data_dir))) if settings.data_dir else None
        logger.info("Loading. The first start also compiles the kernels, which takes a while.")
        with second_compiler():
            from_files = load_files()
            warm_up()
        # All that exists now stays for good. Each full collection would otherwise stop the server to walk it.
        gc.freeze()
        gc.set_threshold(_YOUNG_OBJECTS)
        app = create_app(Catalog(settings.limits, store, from_files=from_files), settings)
        with _address_errors(settings):
            listener.listen()
        _announce(settings, app.state.service, listener)
        sys.setswitchinterval(_SWITCH_SECONDS)
        _Server(app).run([listener])


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI) -> None:
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=2 * _GRACE_SECONDS,
        )
        super().__init__(config)
        self._service: Service = app.state.service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Let running requests finish for a moment; then cancel them, so that their clients still get an answer."""
        logger.info("Shutting down.")
        asyncio.get_running_loop().call_later(_GRACE_SECONDS, self._service.cancel_all)
        await super().shutdown(sockets)


def _bind(settings: Settings) -> socket.socket:
    """A socket that has the address but does not listen yet: until all is loaded, connections are refused."""
    with _address_errors(settings):
        choices = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
        listener = socket.socket(family, kind, protocol)
        if sys.platform != "win32":  # There, this would let two servers share the port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        return listener


@contextmanager
def _address_errors(settings: Settings) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise OwlnestError(
                f"Port {settings.port} is in use. Stop what uses it, or choose another --port."
            ) from None
        raise OwlnestError(f"Cannot listen on {settings.host!r}, port {settings.port}: {error}.") from None


def _announce(settings: Settings, service: Service, listener: socket.socket) -> None:
    if service.access.read_only:
        logger.warning("The server is read-only, since it listens beyond loopback without OWLNEST_API_KEY.")
    elif settings.data_dir is None:
        logger.info("What is written over HTTP is kept in memory only. Use --data-dir to keep it on disk.")
    host, port = listener.getsockname()[:2]
    logger.info("Ready at http://%s:%d", f"[{host}]" if ":" in host else host, port)
