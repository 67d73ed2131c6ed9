"""Keeps passwords and tokens out of what is stored: the addresses of `[notify]`, and any in `[archive]`."""

import re
import tomllib

import tomli_w

HIDDEN = "(hidden)"
_TABLE = re.compile(r"(?ims)^[ \t#]*\[[ \t\"']*notify[ \t\"']*\].*?(?=^[ \t]*\[[^\]\n]*\][ \t]*(?:#.*?)?$|\Z)")
_URL = re.compile(r"(\w+://)[^\s\"']+")
_PASSWORD = re.compile(r"(?i)(postgres[\w+]*://[^\s:/@\"]*:)[^\s\"]*(?=@)|([?&](?:ssl)?password=)[^\s&\"']+")
_ARCHIVE = re.compile(_TABLE.pattern.replace("notify", "archive"))
_PASSWORD_KEY = re.compile(r"(?im)^([ \t#]*password[ \t]*=).*")


def hide_urls(text: str) -> str:
    return _URL.sub(rf"\1{HIDDEN}", text)


def without_secrets(text: str) -> str:
    """A bench file as it is written, comments and all, unless it is laid out so that this would leave one in."""
    # A password for the archive is refused where it would be used. It may still stand in a comment.
    text = _PASSWORD.sub(lambda found: (found[1] or found[2]) + HIDDEN, text)
    text = _ARCHIVE.sub(lambda table: _PASSWORD_KEY.sub(rf'\1 "{HIDDEN}"', table[0]), text)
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
