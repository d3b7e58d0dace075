"""Invented rooms: furniture on the floor, and small things on, in, under and above it."""

import random
from typing import NamedTuple, TypeAlias

_Point: TypeAlias = tuple[float, float, float]

# Width, height and depth in metres; the height of the underside; and where things may be put.
_FURNITURE = {
    "table": ((1.4, 0.1, 0.9), 0.65, "on on on under"),
    "desk": ((1.2, 0.1, 0.6), 0.65, "on on under above"),
    "sofa": ((1.9, 0.5, 0.9), 0.0, "on on above"),
    "bookcase": ((0.9, 1.6, 0.4), 0.0, "inside inside on"),
    "cabinet": ((1.0, 0.9, 0.5), 0.0, "on on inside above"),
    "chair": ((0.5, 0.45, 0.5), 0.0, "on"),
    "stool": ((0.4, 0.5, 0.4), 0.0, "on"),
    "plant": ((0.4, 1.1, 0.4), 0.0, ""),
    "bin": ((0.35, 0.4, 0.35), 0.0, ""),
}
_THINGS = (
    "vase book mug lamp bowl clock radio box candle bottle basket jar toy hat bag plate phone photo"
    " fan ball"
).split()
_CELL = 2.0


class Room(NamedTuple):
    """The arguments of `grounding.box_scene`."""

    boxes: dict[str, tuple[_Point, _Point]]
    facing: float


def rooms(count: int = 43, seed: int = 0) -> list[Room]:
    """Each has about 22 objects, and a camera that looks roughly along one wall."""
    draw = random.Random(960 + seed)
    return [_room(draw) for _ in range(count)]


def _room(draw: random.Random) -> Room:
    cells = sorted(range(len(_FURNITURE)), key=lambda _: draw.random())
    things, boxes = sorted(_THINGS, key=lambda _: draw.random()), {}
    for cell, (name, (size, floor, places)) in zip(cells, _FURNITURE.items(), strict=True):
        wide, tall, deep = size[:: -1 if draw.random() < 0.5 else 1]
        x = cell % 3 * _CELL + draw.uniform(0, _CELL - wide)
        z = cell // 3 * _CELL + draw.uniform(0, _CELL - deep)
        boxes[name] = _box((x, floor, z), (wide, tall, deep))
        for n, place in enumerate(places.split()):
            if draw.random() < 0.7:
                side, along = draw.uniform(0.1, 0.25), (n + draw.random()) / len(places.split())
                shares = (along, draw.random())[:: 1 if wide > deep else -1]
                level = {"on": floor + tall, "under": 0, "above": floor + tall + 0.8}
                y = level.get(place, draw.uniform(0.05, tall - 0.35))
                corner = x + shares[0] * (wide - side), y, z + shares[1] * (deep - side)
                boxes[things.pop()] = _box(corner, (side, draw.uniform(0.1, 0.3), side))
    return Room(boxes, round(90 * int(4 * draw.random()) + draw.uniform(-10, 10)))


def _box(low: _Point, size: _Point) -> tuple[_Point, _Point]:
    x, y, z = (round(value, 3) for value in low)
    return (x, y, z), (round(x + size[0], 3), round(y + size[1], 3), round(z + size[2], 3))
