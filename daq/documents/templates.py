"""Finds the files that typst is given: the plain forms, the procedure's over them, and the lab's over both."""

import re
from pathlib import Path

from daq import procedures
from daq.bench import limits
from daq.bench.schema import problem
from daq.bench.text import read_text
from daq.documents.dossier import Dossier
from daq.errors import InputError

_HERE = Path(__file__).parent
_WORD_FORM = "protocol.docx"
_PICTURES = (".png", ".jpg", ".jpeg", ".svg")


def own_form(dossier: Dossier) -> Path | None:
    """The Word form: the procedure's in the lab's folder of templates, or else the folder's own."""
    if not (dossier.lab and dossier.lab.templates):
        return None
    folder = dossier.bench_file.parent / Path(dossier.lab.templates).expanduser()
    return next(
        (path for path in (folder / dossier.run.procedure / _WORD_FORM, folder / _WORD_FORM) if path.is_file()), None
    )


class Templates:
    def __init__(self, dossier: Dossier) -> None:
        name, lab = dossier.run.procedure, dossier.lab
        folders = [_HERE / "forms", Path(procedures.__file__).parent / re.sub(r"[-.]", "_", name) / "templates"]
        if lab and lab.templates:
            own = dossier.bench_file.parent / Path(lab.templates).expanduser()
            if not own.is_dir():
                raise problem(dossier.bench_file, "lab.templates", f"there is no folder {own}")
            folders += [own, own / name]
        self.sources = {
            path.name: path
            for folder in folders
            for path in sorted(folder.glob("*"))
            if path.suffix.lower() in (".typ", *_PICTURES) and not path.name.startswith(".")
        }
        """By the name that typst knows each under."""
        self.of_the_lab = [path for path in self.sources.values() if path.parent in folders[2:]]
        self.sources |= {f"daq/{path.name}": path for path in (_HERE / "library").glob("*.typ")}
        self.logo = None
        if lab and lab.logo:
            path = dossier.bench_file.parent / Path(lab.logo).expanduser()
            if path.suffix.lower() not in _PICTURES or not path.is_file():
                raise problem(dossier.bench_file, "lab.logo", f"{path} should be a PNG, JPEG or SVG file")
            self.logo = f"daq/logo{path.suffix.lower()}"
            self.sources[self.logo] = path
        self._texts = {name: read_text(path) for name, path in self.sources.items() if name.endswith(".typ")}
        for name, text in self._texts.items():
            limits.check_depth(text, self.sources[name], limits.TEMPLATE_DEPTH)

    def particulars(self) -> set[str]:
        """The names that the templates ask for, which is how a template adds one of its own."""
        return {name for text in self._texts.values() for name in re.findall(r'given\(\s*"([a-z0-9_]+)"', text)}

    def copy_to(self, root: Path) -> None:
        (root / "daq").mkdir()
        for name, path in self.sources.items():
            if name not in self._texts:
                (root / name).write_bytes(limits.read_bytes(path, limits.PICTURE_BYTES))
            elif package := re.search(r'"(@[\w-]+/[^"]*)"', self._texts[name]):
                raise InputError(
                    f"{path}: uses the package {package[1]}. Templates may use only the files beside them."
                )
            else:
                (root / name).write_text(self._texts[name], encoding="utf-8")
