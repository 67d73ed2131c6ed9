"""The pages of the manual, and the commands and files that they show."""

import re
import shlex

from tests.support.files import ROOT

PAGES = {str(path.relative_to(ROOT)): path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("docs/**/*.md"))}
PAGES["README.md"] = (ROOT / "README.md").read_text(encoding="utf-8")
GUIDES = [
    page
    for page in PAGES
    if page.startswith(("docs/guides/", "docs/ru/")) and not page.endswith(("README.md", "validation.md"))
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def commands(page):
    """The arguments of each `daq` command in the page's console blocks."""
    lines = (line for block in blocks(page, "console") for line in block.splitlines())
    return [shlex.split(found[1], comments=True) for line in lines if (found := re.match(r"(?:\$ )?daq (.*)", line))]


def merged(base, fragment):
    both = {key: merged(base[key], value) for key, value in fragment.items() if isinstance(base.get(key), dict)}
    return base | fragment | both
