"""Utterances of one or two prepositional phrases, and a speaker who chooses among them."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.grounding.spatial._scenes import Scene
from latentnlp.kernels._arrays import Floats, Ints

SOMETHING = -1
SIMPLE, CHAIN, CONJUNCTION = range(3)
_MOST_OBJECTS = 80  # there are about 50 n^2 conjunctions, each with n beliefs


class Description(NamedTuple):
    """An utterance, the objects that it names, and what the imagined listener then believes."""

    text: str
    references: list[int]
    beliefs: Floats


class Utterances:
    """All that can be said of a scene, with what each means to this listener (Equation 6).

    A row of `table` is (form, preposition, reference, second preposition, second reference). The
    forms are 0, "on O3"; 1, "on something that is right of O2"; and 2, "on O3 and right of O2". A
    reference of -1 is "something". An utterance that fits no object means any of them.
    """

    def __init__(self, scene: Scene, listener: Floats) -> None:
        words, size, _ = scene.true.shape
        if listener.shape != scene.true.shape or size > _MOST_OBJECTS:
            raise InputError(
                f"the listener must be for this scene, of {_MOST_OBJECTS} objects at most"
            )
        self.scene = scene
        simple = np.concatenate([listener, listener.mean(1, keepdims=True)], 1).reshape(-1, size)
        phrases = np.c_[
            np.repeat(range(words), size + 1), np.tile([*range(size), SOMETHING], words)
        ]
        outer, inner = np.indices((words, len(simple))).reshape(2, -1)
        first, second = np.triu_indices(len(simple), 1)
        forms = (
            np.c_[phrases, np.full_like(phrases, SOMETHING)],
            np.c_[outer, np.full_like(outer, SOMETHING), phrases[inner]],
            np.c_[phrases[first], phrases[second]],
        )
        kinds = np.repeat([SIMPLE, CHAIN, CONJUNCTION], list(map(len, forms)))
        self.table: Ints = np.c_[kinds, np.concatenate(forms)]
        self.complexity: Ints = 1 + (kinds != SIMPLE)
        weights = np.r_[
            simple, (simple @ listener).reshape(-1, size), simple[first] * simple[second]
        ]
        weights[weights.sum(1) < 1e-200] = 1
        self.beliefs: Floats = (weights / weights.sum(1, keepdims=True)).round(10)

    def taboo(self, target: int, share: float) -> list[int]:
        """This share of the objects, those nearest to the target."""
        order = np.argsort(self.scene.distances[target], kind="stable").tolist()
        return [n for n in order if n != target][: round(share * len(order))]

    def best(self, target: int, taboo: Collection[int] = ()) -> list[Ints]:
        """The rows that tie for the best of complexity 1, and of 2. None may name the target."""
        banned = np.isin(np.arange(len(self.scene.objects) + 1), [target, *taboo])
        named = banned[self.table[:, 2]] | banned[self.table[:, 4]]
        chances = (
            np.where(named | (self.complexity != k), -1, self.beliefs[:, target]) for k in (1, 2)
        )
        return [np.flatnonzero(own == own.max()) for own in chances]

    def chosen(self, target: int, best: list[Ints], focus: float) -> Ints:
        """Of those, the ones that suit a listener who follows each phrase with the chance `focus`.

        This is Equation 7. A tie goes to the shorter.
        """
        if not 0 <= focus <= 1:
            raise InputError(f"focus must be from 0 to 1, not {focus}")
        short, long = (self.beliefs[rows[0], target] - 1 / self.beliefs.shape[1] for rows in best)
        return best[bool(focus * long > short + 1e-9)]

    def text(self, row: int) -> str:
        form, word, reference, second_word, second = self.table[row].tolist()
        words, names = self.scene.prepositions, [*self.scene.objects, "something"]
        rest = f" {'that is' if form == CHAIN else 'and'} {words[second_word]} {names[second]}"
        return f"{words[word]} {names[reference]}{rest * (form != SIMPLE)}"

    def describe(self, name: str, focus: float = 0.8, taboo: float = 0.0) -> Description:
        """What the rational speaker says of this object, with a share of its neighbours taboo."""
        target = self.scene.number(name)
        row = int(self.chosen(target, self.best(target, self.taboo(target, taboo)), focus)[0])
        named = [n for n in self.table[row, 2::2].tolist() if n != SOMETHING]
        return Description(self.text(row), named, self.beliefs[row])
