"""A world and a lexicon as JSON: model format 1."""

import dataclasses
from typing import Any

from latentnlp.semantic_parsing.dcs._lexicon import Lexicon
from latentnlp.semantic_parsing.dcs._values import Value
from latentnlp.semantic_parsing.dcs._world import World


def pack(world: World, lexicon: Lexicon) -> dict[str, Any]:
    stored = vars(world) | {
        "predicates": {name: sorted(cells, key=repr) for name, cells in world.predicates.items()},
        "constants": {name: sorted(values, key=repr) for name, values in world.constants.items()},
    }
    return {"world": stored, "lexicon": dataclasses.asdict(lexicon)}


def unpack(metadata: dict[str, Any]) -> tuple[World, Lexicon]:
    stored = metadata["world"]
    stored["predicates"] = {
        name: frozenset(tuple(map(_value, cell)) for cell in cells)
        for name, cells in stored["predicates"].items()
    }
    stored["constants"] = {
        name: frozenset(map(_value, v)) for name, v in stored["constants"].items()
    }
    return World(**stored), Lexicon(**metadata["lexicon"])


def _value(stored: str | list[Any]) -> Value:
    return stored if isinstance(stored, str) else tuple(stored)
