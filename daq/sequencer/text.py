"""Words for the operator, in both languages."""

from typing import NamedTuple


class Text(NamedTuple):
    en: str
    ru: str

    def format(self, **values: object) -> "Text":
        """Fills in `{name}`. A number gets a decimal comma in Russian; a `Text` goes in by language."""
        return Text(
            self.en.format_map({name: _shown(value, 0) for name, value in values.items()}),
            self.ru.format_map({name: _shown(value, 1) for name, value in values.items()}),
        )


def _shown(value: object, language: int) -> object:
    if isinstance(value, Text):
        return value[language]
    if isinstance(value, float):
        return f"{value:.10g}".replace(".", ".,"[language])
    return value
