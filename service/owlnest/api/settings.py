"""How a server is set up. The command line reads its defaults here, so this module imports nothing slow."""

from dataclasses import dataclass, field
from pathlib import Path

from owlnest.errors import InputError
from owlnest.limits import Limits


@dataclass(frozen=True, kw_only=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 8000
    data_dir: Path | None = None
    api_key: str | None = field(default=None, repr=False)
    protect_reads: bool = False
    cors_origins: tuple[str, ...] = ()
    allowed_hosts: tuple[str, ...] = ()
    workers: int = 8
    """More than most machines have cores to spare, so that a small query need not wait for a heavy one to end."""
    max_queue: int = 128
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        if self.protect_reads and not self.api_key:
            raise InputError("--protect-reads needs a key. Set OWLNEST_API_KEY.")
