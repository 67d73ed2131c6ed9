"""The services that `[notify]` names, through apprise. Their addresses are secrets, so they go by their numbers."""

import logging
from typing import Any

from daq.bench.load import Bench
from daq.bench.schema import problem
from daq.bench.text import read_text


class Addressee:
    def __init__(self, number: int, service: Any) -> None:
        self.name, self._service = f"{number} ({service[0].service_name})", service

    def send(self, title: str, body: str) -> bool:
        """Waits for the network."""
        return bool(self._service.notify(body=body, title=title, body_format="text"))


def addressees(bench: Bench) -> list[Addressee]:
    import apprise

    for name in ("apprise", "urllib3"):  # they log what they were given
        logging.getLogger(name).propagate = False
        logging.getLogger(name).addHandler(logging.NullHandler())
    settings, found = bench.file.notify, list[Addressee]()
    assert settings is not None
    lines = read_text(bench.beside(settings.urls_file)).split("\n") if settings.urls_file else []
    listed = [line.strip() for line in lines if line.strip() and not line.lstrip().startswith("#")]
    if settings.urls_file and not listed:
        raise problem(bench.path, "notify.urls_file", "has no address in it. Write one on each line")
    for key, urls in (("urls", settings.urls), ("urls_file", listed)):
        for number, url in enumerate(urls, 1):
            if not (service := apprise.Apprise()).add(url):
                cause = f"address {number} is not one that apprise knows. For Telegram it is tgram://TOKEN/CHAT"
                raise problem(bench.path, f"notify.{key}", cause)
            found.append(Addressee(len(found) + 1, service))
    return found
