"""Puts typer's help and its complaints about arguments into Russian."""

import re

from rich.text import Text
from typer import rich_utils

from daq.language import in_russian

_FIXED_WORDS = {
    "DEFAULT_STRING": "[по умолчанию: {}]",
    "ENVVAR_STRING": "[переменная среды: {}]",
    "REQUIRED_LONG_STRING": "[обязательно]",
    "ARGUMENTS_PANEL_TITLE": "Аргументы",
    "OPTIONS_PANEL_TITLE": "Параметры",
    "COMMANDS_PANEL_TITLE": "Команды",
    "ERRORS_PANEL_TITLE": "Ошибка",
    "ABORTED_TEXT": "Прервано.",
    "RICH_HELP": "Справка: [blue]'{command_path} {help_option}'[/].",
}


class _Translating(rich_utils.OptionHighlighter):
    """Whatever typer shows of a command's texts passes through its highlighter."""

    def __call__(self, text: str | Text) -> Text:
        plain = str(text)
        if plain.startswith("Usage: "):
            return super().__call__("Вызов: " + plain.removeprefix("Usage: "))
        russian = in_russian(re.sub(r"(?<=: )(?:Value error,|Input) ", "", " ".join(plain.split())))
        return super().__call__(text if russian.split() == plain.split() else Text(russian, getattr(text, "style", "")))


def translate_help() -> None:
    for name, words in _FIXED_WORDS.items():
        setattr(rich_utils, name, words)
    rich_utils.highlighter = _Translating()
