"""The `[web]` table of a bench file."""

import ipaddress
from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from daq.bench.schema import BadKey, Table, Word


class Web(Table):
    listen: str = "127.0.0.1:8750"
    token_file: str | None = None
    hosts: list[Word] = Field(default_factory=list)
    """Further names under which the page is opened, as through a proxy."""

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        try:
            private = self.is_private
        except ValueError:
            raise BadKey(
                "listen", f"{self.listen!r} should be an IP address and a port, as in 127.0.0.1:8750"
            ) from None
        if not private and self.token_file is None:
            raise BadKey("token_file", "is missing. A page that other computers can reach needs a token")
        return self

    @property
    def endpoint(self) -> tuple[str, int]:
        parts = urlsplit(f"//{self.listen.strip()}")
        if parts.port is None or parts.path or parts.username is not None:
            raise ValueError(self.listen)
        return str(
            ipaddress.ip_address("127.0.0.1" if parts.hostname == "localhost" else parts.hostname or "")
        ), parts.port

    @property
    def is_private(self) -> bool:
        """Only this computer reaches it, so reading needs no token."""
        return ipaddress.ip_address(self.endpoint[0]).is_loopback and not self.hosts
