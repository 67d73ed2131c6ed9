"""A limit that grows with the temperature."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from daq.bench.schema import Number, Table


class Allowance(Table):
    """A limit of the form `base + percent of |t|`."""

    base: Annotated[Number, Field(ge=0)] = 0.0
    percent: Annotated[Number, Field(ge=0)] = 0.0

    @model_validator(mode="before")
    @classmethod
    def _plain_number(cls, data: object) -> object:
        return data if isinstance(data, dict) else {"base": data}

    @model_validator(mode="after")
    def _not_zero(self) -> Self:
        if not (self.base or self.percent):
            raise ValueError("must be above zero")
        return self

    def at(self, celsius: float) -> float:
        return self.base + self.percent / 100 * abs(celsius)
