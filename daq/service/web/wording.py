"""Gives the page the Russian for the messages that the daemon has only in English."""

from collections.abc import Mapping
from typing import Any

from daq.language import in_russian

_KEYS = ("message", "reason", "problem", "error", "identity")


def wants_russian(headers: Mapping[str, str]) -> bool:
    return headers.get("accept-language", "").lower().startswith("ru")


def with_russian(document: Any) -> Any:
    if isinstance(document, list):
        return [with_russian(one) for one in document]
    if not isinstance(document, dict):
        return document
    more = {
        f"{key}_ru": in_russian(text)
        for key in _KEYS
        if isinstance(text := document.get(key), str) and f"{key}_ru" not in document
    }
    return {key: with_russian(value) for key, value in document.items()} | more
