"""What people say about objects on a table, and what they take a description to mean."""

import csv
from functools import cache
from typing import NamedTuple

import numpy as np

from latentnlp.data._fetch import fetch
from latentnlp.data._text import read_lines
from latentnlp.kernels._arrays import Floats

_PREPOSITIONS = "in", "inside", "on", "on top of", "against", "over", "above", "under", "below"


class Tabletop(NamedTuple):
    """One scene of the Leeds study. The arrays' axes are named beside them."""

    objects: tuple[str, ...]
    prepositions: tuple[str, ...]
    measures: dict[str, Floats]  # (reference, object)
    said: Floats  # (speaker, preposition, reference, object): how often each was ticked
    chosen: Floats  # (preposition, reference, object): listeners' answers, with "none" last


@cache
def tabletops() -> list[Tabletop]:
    """The 67 scenes of the 2019 Leeds study of spatial prepositions."""
    relations, semantic, comparative = (
        list(csv.DictReader(read_lines(fetch("spatial_prepositions", f"{name}.csv"))))
        for name in ("relations", "semantic", "comparative")
    )

    def scene(name: str) -> Tabletop:
        pairs, ticks, answers = (
            [row for row in rows if row["Scene"] == name]
            for rows in (relations, semantic, comparative)
        )
        objects = tuple(sorted({row["Figure"] for row in pairs}))
        size, place = len(objects), [*objects, "none"].index
        measures = {column: np.zeros((size, size)) for column in list(pairs[0])[3:]}
        for row in pairs:
            for column, table in measures.items():
                table[place(row["Ground"]), place(row["Figure"])] = float(row[column])
        said = np.zeros((len(ticks), len(_PREPOSITIONS), size, size))
        people = sorted({row["Clean User ID"] for row in ticks})
        for row in ticks:
            ticked = [word in row["Prepositions"].split(";") for word in _PREPOSITIONS]
            person = people.index(row["Clean User ID"])
            said[person, :, place(row["Ground"]), place(row["Figure"])] += ticked
        chosen = np.zeros((len(_PREPOSITIONS), size, size + 1))
        for row in answers:
            word = _PREPOSITIONS.index(row["Preposition"])
            chosen[word, place(row["Ground"]), place(row["Figure"])] += 1
        return Tabletop(objects, _PREPOSITIONS, measures, said[: len(people)], chosen)

    return list(map(scene, sorted({row["Scene"] for row in relations})))
