"""A chamber's usable volume and its points, in millimetres from the front lower left corner, facing the door."""

from dataclasses import dataclass
from itertools import product
from math import prod

Position = tuple[float, ...]
"""To the right, towards the back, and up."""

USABLE_SHARE = 0.75


@dataclass(frozen=True)
class Box:
    """It is a plane if its two corners agree in one coordinate."""

    near: Position
    far: Position

    @classmethod
    def usable(cls, size_mm: Position) -> "Box":
        """Three quarters of the working volume, about the same centre (ГОСТ 25051.2, annex 4, 1.4)."""
        margin = (1 - USABLE_SHARE ** (1 / 3)) / 2
        return cls(tuple(side * margin for side in size_mm), tuple(side * (1 - margin) for side in size_mm))

    @property
    def sides(self) -> Position:
        return tuple(far - near for near, far in zip(self.near, self.far, strict=True))

    @property
    def centre(self) -> Position:
        return tuple((near + far) / 2 for near, far in zip(self.near, self.far, strict=True))

    @property
    def litres(self) -> float:
        return prod(self.sides) / 1e6

    @property
    def room_to_shrink(self) -> float:
        """By how much it can be shrunk and keep 10 mm of each side."""
        return (min(side for side in self.sides if side) - 10) // 2

    def corners(self) -> list[Position]:
        """The lower ones before the upper, the front before the back, the left before the right."""
        axes = [dict.fromkeys(ends) for ends in zip(self.near, self.far, strict=True)]
        return [corner[::-1] for corner in product(*axes[::-1])]

    def holds(self, position: Position) -> bool:
        """To the nearest millimetre, which is how positions are told to the operator."""
        return all(near - 0.5 <= at <= far + 0.5 for near, at, far in zip(self.near, position, self.far, strict=True))

    def shrunk(self, by_mm: float) -> "Box":
        """With each face so much further from its wall (ГОСТ 25051.2, annex 4, 2.9)."""
        steps = [by_mm if side else 0.0 for side in self.sides]
        return Box(
            tuple(near + step for near, step in zip(self.near, steps, strict=True)),
            tuple(far - step for far, step in zip(self.far, steps, strict=True)),
        )

    def carry(self, position: Position, into: "Box") -> Position:
        """The place in another box that answers to this one."""
        return tuple(
            new_near + (at - near) * (new_side / side if side else 0.0)
            for at, near, side, new_near, new_side in zip(
                position, self.near, self.sides, into.near, into.sides, strict=True
            )
        )


def shown(position: Position) -> str:
    return "(" + ", ".join(f"{at:.0f}" for at in position) + ")"


def shares(position: Position, size_mm: Position) -> list[float]:
    """A position as shares of the chamber's sides, which is all that a simulated operator needs."""
    return [at / side for at, side in zip(position, size_mm, strict=True)]
