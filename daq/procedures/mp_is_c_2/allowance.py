"""Limits of error, in the three forms that the method uses."""

from typing import Self

from pydantic import model_validator

from daq.bench.schema import Positive, Table


class Allowance(Table):
    """The sum of those that are given."""

    absolute: Positive | None = None
    reduced: Positive | None = None
    """Per cent of the full scale."""
    relative: Positive | None = None
    """Per cent of the measured value."""

    @model_validator(mode="before")
    @classmethod
    def _names_its_form(cls, data: object) -> object:
        if not isinstance(data, dict | Allowance):
            forms = "{ absolute = … }, { reduced = … } for % of full scale, or { relative = … } for % of the value"
            raise ValueError(f"say which kind of error it limits: {forms}")
        return data

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.terms:
            raise ValueError("is empty. Give absolute, reduced or relative")
        return self

    @property
    def terms(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)

    @property
    def form(self) -> str:
        """How an error is stated against it. Against a sum, that is in the channel's unit."""
        return next(iter(self.terms)) if len(self.terms) == 1 else "absolute"

    def at(self, value: float, full_scale: float) -> float:
        """In the channel's unit."""
        return (self.absolute or 0) + ((self.reduced or 0) * full_scale + (self.relative or 0) * abs(value)) / 100
