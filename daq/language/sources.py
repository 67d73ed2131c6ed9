"""Finds the messages in the source code, each as a pattern with a numbered slot for whatever is put into it."""

import ast
import re
from collections.abc import Iterator
from itertools import count, product
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

_SLOT = "\0"
_PROSE = re.compile(
    r"\b[A-Za-z][a-z']*[a-z][,.:;]? +[\0'\"`(-]*[A-Za-z\0]|\0[)'\"]?[,.:;]? +\(?[A-Za-z][a-z]+\b|[A-Z]{2} [a-z]{2}"
)
_NO_MESSAGE = re.compile(
    r"\s*(?:# \0|(?:SELECT|FROM|INSERT|UPDATE|DELETE|CREATE|PRAGMA|WITH|AND|WHERE|DROP|ALTER|GRANT|REVOKE|COPY|SET)\b)"
)
_STYLE = re.compile(r"(?:bold|black on) (?:red|yellow|green)|(?:upper|lower) (?:left|right)")
_TITLES = ("title", "stage", "where", "what", "step", "largest", "cause", "names", "witness")
_NOT_SHOWN = ("Text", "compile", "fullmatch", "match", "search", "sub", "findall", "finditer", "exec_driver_sql")
_HEADED = ("table", "Grid", "add_column")


def source_files() -> list[Path]:
    found = (path for package in ("daq", "drivers") for path in sorted((ROOT / package).rglob("*.py")))
    return [path for path in found if "migrations" not in path.parts]


def pairs_in(path: Path) -> Iterator[tuple[str, str]]:
    """Questions, titles and doubts are written in both languages at once."""
    source = path.read_text(encoding="utf-8")
    for node in ast.walk(ast.parse(source)) if "Text(" in source else ():
        match node:
            case ast.Call(ast.Name("Text"), [ast.Constant(str(english)), ast.Constant(str(russian))]):
                yield english, re.sub(rf"\{{({'|'.join(_TITLES)})\}}", r"{\1!w}", russian)


def messages_in(path: Path) -> Iterator[tuple[str, int]]:
    """Each with its line."""
    yield from _Finder(is_command="commands" in path.parts or path.name == "app.py").found(
        ast.parse(path.read_text(encoding="utf-8"))
    )


class _Finder:
    def __init__(self, is_command: bool) -> None:
        self._is_command = is_command

    def found(self, node: ast.AST, is_heading: bool = False) -> Iterator[tuple[str, int]]:
        match node:
            case ast.Constant(str(style)) if _STYLE.fullmatch(style):
                return
            case ast.Assert() | ast.Expr(ast.Constant()) | ast.Compare():
                return
            case ast.FunctionDef() if self._is_command and (node.decorator_list or node.name == "_options"):
                for paragraph in filter(None, (ast.get_docstring(node) or "").split("\n\n")):
                    yield " ".join(paragraph.split()), node.lineno
            case ast.Call(ast.Name(name) | ast.Attribute(_, name)) if name in _NOT_SHOWN:
                return
            case ast.Call(ast.Name(name) | ast.Attribute(ast.Name("rows"), name), arguments) if name in _HEADED:
                yield from (one for argument in arguments for one in self.found(argument, is_heading=True))
                return
            case ast.Constant(str()) | ast.JoinedStr():
                for text in _variants(node):
                    if (_PROSE.search(text) and not _NO_MESSAGE.match(text)) or (
                        is_heading and re.search("[a-z]", text)
                    ):
                        yield _numbered(text.lstrip(">") if is_heading else text), node.lineno
                for value in node.values if isinstance(node, ast.JoinedStr) else ():
                    if isinstance(value, ast.FormattedValue) and _choices(value.value) is None:
                        yield from self.found(value.value)
                return
        for child in ast.iter_child_nodes(node):
            yield from self.found(child, is_heading)


def _variants(node: ast.Constant | ast.JoinedStr) -> list[str]:
    if isinstance(node, ast.Constant):
        return [re.sub(r"\{\w+(?::[^{} ]*)?\}|%[sdr]", _SLOT, str(node.value))]
    parts = (
        (_choices(part.value) or [_SLOT]) if isinstance(part, ast.FormattedValue) else [str(getattr(part, "value", ""))]
        for part in node.values
    )
    return ["".join(chosen) for chosen in product(*parts)]


def _choices(node: ast.expr) -> list[str] | None:
    """Words that a condition chooses between belong to the sentence, which may be built otherwise in Russian."""
    match node:
        case ast.IfExp(_, ast.Constant(str(one)), ast.Constant(str(other))):
            return [one, other]
        case ast.BinOp(ast.Constant(str(one)), ast.Mult()):
            return [one, ""]
    return None


def _numbered(text: str) -> str:
    """Slots with nothing but spaces between them cannot be told apart, so they are one."""
    numbers = count(1)
    return re.sub(f"{_SLOT}(?:[ .]*{_SLOT})*", lambda _: f"{{{next(numbers)}}}", text).strip()
