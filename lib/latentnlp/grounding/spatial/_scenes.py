"""What a speaker and a listener can see: features, and the literal meanings of prepositions."""

import math
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.core import InputError
from latentnlp.data import Tabletop
from latentnlp.kernels._arrays import Bools, Floats
from latentnlp.kernels._logs import logs

_TOUCHING, _NEAR = 0.03, 1.0  # in metres
_UNBOUNDED = "distance", "volume", "ratio"


class Scene(NamedTuple):
    """Arrays are by preposition, if they have one, then reference, then the object described."""

    objects: tuple[str, ...]
    prepositions: tuple[str, ...]
    features: dict[str, Floats]
    true: Bools
    distances: Floats
    boxes: Floats | None = None  # (objects, low and high, right and up and away)

    def number(self, name: str) -> int:
        if name not in self.objects:
            raise InputError.unknown("object", name, self.objects)
        return self.objects.index(name)


def box_scene(boxes: Mapping[str, ArrayLike], facing: float = 0.0) -> Scene:
    """Each box is two opposite corners, or all eight, in metres: x east, y up and z north.

    The camera is level, and faces so many degrees clockwise from north. It does not matter where.
    """
    if len(boxes) < 2:
        raise InputError("a scene needs two objects or more")
    world = np.array([_corners(name, box) for name, box in boxes.items()])
    cos, sin = math.cos(math.radians(facing)), math.sin(math.radians(facing))
    x, y, z = world.transpose(2, 0, 1)
    corners = np.stack([cos * x - sin * z, y, sin * x + cos * z], 2)
    low, high, size = corners.min(1), corners.max(1), len(boxes)
    gaps = corners[:, None, :, None] - corners[None, :, None, :]
    distances = np.sqrt((gaps**2).sum(-1).min((2, 3))).round(9)
    others = ~np.eye(size, dtype=bool)
    ranks = ((distances[:, None, :] < distances[:, :, None]) & others[:, None, :]).sum(2)
    overlaps = np.minimum(high[:, None], high) - np.maximum(low[:, None], low)
    shared, volumes = np.maximum(overlaps, 0).prod(2), (high - low).prod(1)
    offsets = ((low + high) / 2 - (low + high)[:, None] / 2).round(9)
    largest = np.abs(offsets).argmax(2)
    features = {"distance": distances, **{f"nearest {k}": ranks < k for k in (1, 5, 10)}}
    features |= {
        "share of object": shared / volumes,
        "share of reference": shared / volumes[:, None],
    }
    for axis, name in enumerate(("right", "up", "away")):
        features |= {name: offsets[..., axis], f"mostly {name}": largest == axis}

    right, up, away = offsets.transpose(2, 0, 1)
    stacked, clearance = (overlaps[..., ::2] > 0).all(2), low[:, 1] - high[:, None, 1]
    true = {
        "left of": right < 0,
        "right of": right > 0,
        "in front of": away < 0,
        "behind": away > 0,
        "above": up > 0,
        "below": up < 0,
        "on": stacked & (np.abs(clearance) < _TOUCHING),
        "under": stacked & (clearance.T > -_TOUCHING),
        "inside": shared > volumes / 2,
        "near": distances < _NEAR,
    }
    numbers = {name: np.round(values.astype(float), 9) for name, values in features.items()}
    truths = np.array(list(true.values())) & others
    return Scene(tuple(boxes), tuple(true), numbers, truths, distances, np.stack([low, high], 1))


def tabletop_scene(study: Tabletop) -> Scene:
    """With the study's own measures as features, those with no upper bound as log(1 + x)."""
    given = study.measures
    near, inside = given["shortest_distance"] < _TOUCHING, given["bbox_overlap_proportion"] > 0.5
    above, below = given["above_proportion"] > 0.5, given["below_proportion"] > 0.5
    covered = given["horizontal_projection_overlap_proportion"] > 0
    true = {
        "in": inside,
        "inside": inside,
        "on": near & above,
        "on top of": near & above,
        "against": near & ~above & ~inside,
        "over": above & covered,
        "above": above,
        "under": below & covered,
        "below": below,
    }
    features = {
        name: logs(1 + values) if any(word in name for word in _UNBOUNDED) else values
        for name, values in given.items()
    }
    truths = np.array([true[word] for word in study.prepositions]) & ~np.eye(len(near), dtype=bool)
    return Scene(study.objects, study.prepositions, features, truths, given["shortest_distance"])


def _corners(name: str, box: ArrayLike) -> Floats:
    try:
        points = np.array(box, float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if (
        points.shape not in ((2, 3), (8, 3))
        or not np.isfinite(points).all()
        or not np.ptp(points, 0).all()
    ):
        raise InputError(f"the box {name!r} must be two opposite corners, or eight, with a volume")
    return points if len(points) == 8 else np.array(list(product(*points.T)))
