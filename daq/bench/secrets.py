"""Keeps the addresses of `[notify]`, which hold passwords and tokens, out of what is stored."""

import re
import tomllib

import tomli_w

HIDDEN = "(hidden)"
_TABLE = re.compile(r"(?ims)^[ \t#]*\[[ \t\"']*notify[ \t\"']*\].*?(?=^[ \t]*\[[^\]\n]*\][ \t]*(?:#.*?)?$|\Z)")
_URL = re.compile(r"(\w+://)[^\s\"']+")


def hide_urls(text: str) -> str:
    return _URL.sub(rf"\1{HIDDEN}", text)


def without_secrets(text: str) -> str:
    """A bench file as it is written, comments and all, unless it is laid out so that this would leave one in."""
    text = _TABLE.sub(lambda table: hide_urls(table[0]), text) if re.search("(?i)notify", text) else text
    table = tomllib.loads(text.replace("\u00a0", " ")) if re.search("(?i)notify", text) else {}
    found = [
        (one, key)
        for name, one in table.items()
        if name.lower() == "notify" and isinstance(one, dict)
        for key in one
        if key.lower() == "urls"
    ]
    if all(
        str(url).endswith(f"://{HIDDEN}")
        for one, key in found
        for url in (one[key] if isinstance(one[key], list) else [one[key]])
    ):
        return text
    for one, key in found:
        one[key] = [HIDDEN]
    return tomli_w.dumps(table)
