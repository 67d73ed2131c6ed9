"""The `[notify]` table of a bench file."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from daq.bench.schema import BadKey, Seconds, Table


class Notify(Table):
    urls: list[str] = Field(default_factory=list, repr=False)
    urls_file: str | None = None
    question_after: Seconds = 300.0

    @field_validator("urls", mode="before")
    @classmethod
    def _are_texts(cls, given: Any) -> Any:
        """The usual complaint would quote them."""
        urls = [given] if isinstance(given, str) else given
        if not isinstance(urls, list) or not all(isinstance(one, str) for one in urls):
            raise ValueError("give a list of addresses, each in quotes")
        return urls

    @model_validator(mode="after")
    def _names_somebody(self) -> Self:
        if not self.urls and self.urls_file is None:
            raise BadKey("urls", "is missing. Give the addresses here, or in a file that urls_file names")
        return self
