"""Speakers and listeners of simple utterances, each an array by preposition, reference and object.

A speaker's sums to 1 over the utterances for each target, and a listener's over the objects.
"""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.core._ragged import offsets_of
from latentnlp.core._saving import open_model, save_model
from latentnlp.grounding.spatial._scenes import Scene
from latentnlp.kernels._arrays import Bools, Floats
from latentnlp.kernels._checks import checked_weights
from latentnlp.kernels._logs import exponentials
from latentnlp.learn import fit_choices

_KIND = "spatial strategy"
_AXES = {"speaker": (0, 1), "listener": (2,)}


def literal_speaker(scene: Scene, offered: Bools | None = None) -> Floats:
    """Any true utterance, or with none any at all. `offered` limits (preposition, reference)."""
    return _even(scene.true, _possible(scene.true.shape, offered), "speaker")


def literal_listener(scene: Scene) -> Floats:
    """Any object of which the utterance is true, or with none any but the reference."""
    return _even(scene.true, _possible(scene.true.shape, None), "listener")


def rational_speaker(listener: Floats, offered: Bools | None = None) -> Floats:
    """Equation 3: whatever makes the target likeliest, with ties shared evenly.

    Given a speaker in place of a listener, it always says that speaker's favourite.
    """
    possible = _possible(listener.shape, offered)
    chances = np.where(possible, listener.round(9), -1)
    return _even(chances == chances.max((0, 1)), possible, "speaker")


def success(speaker: Floats, listener: Floats) -> Floats:
    """For each target, the chance that it is found. Their mean is Equation 2's expected utility.

    With another speaker in place of the listener, it is the chance that the two say the same.
    """
    return (speaker * listener).sum((0, 1))


class LearnedStrategy:
    """A log-linear "speaker" or "listener", with a weight for each preposition and feature.

    Features are standardised, and `l2` / 2 times the squared weights is the penalty.
    """

    def __init__(self, role: str, l2: float = 1.0) -> None:
        if role not in _AXES:
            raise InputError.unknown("role", role, _AXES)
        if not l2 > 0:
            raise InputError(f"l2 must be above 0, not {l2}")
        self.role, self.l2 = role, l2
        self.prepositions, self.features = list[str](), list[str]()
        self.weights = np.empty((0, 0))  # the last column is each preposition's bias
        self._scaling = np.empty((2, 0))

    def fit(
        self,
        scenes: Sequence[Scene],
        said: Sequence[Floats],
        offered: Sequence[Bools] | None = None,
    ) -> Self:
        """`said` counts, for each scene, how often each utterance was used of each object."""
        if not scenes or not len(scenes) == len(said) == len(offered or said):
            raise InputError("there must be some scenes, and an array of counts for each")
        self.prepositions, self.features = list(scenes[0].prepositions), list(scenes[0].features)
        pairs = np.concatenate([self._raw(x)[~np.eye(len(x.objects), dtype=bool)] for x in scenes])
        self._scaling = np.array([pairs.mean(0), np.maximum(pairs.std(0), 1e-6)]).round(9)
        limits: Iterable[Bools | None] = offered or [None] * len(scenes)
        lists = [x for case in zip(scenes, said, limits, strict=True) for x in self._lists(*case)]
        if not lists:
            raise InputError("nothing was said, or nothing that was offered")
        words, values, counts = map(np.concatenate, zip(*lists, strict=True))
        shape = len(self.prepositions), values.shape[1]
        columns = words[:, None] * shape[1] + np.arange(shape[1])
        rows = values.ravel(), columns.ravel(), np.arange(len(words) + 1) * shape[1]
        matrix, bounds = (
            csr_array(rows, (len(words), shape[0] * shape[1])),
            offsets_of(len(x[0]) for x in lists),
        )
        self.weights = fit_choices(matrix, bounds, counts, self.l2, 300).reshape(shape)
        return self

    def predict(self, scene: Scene, offered: Bools | None = None) -> Floats:
        if not self.weights.size:
            raise InputError(f"the {self.role} is not trained: call fit first")
        scores = (self.weights[:, None, None, :] * self._scaled(scene)).sum(3)
        axes, possible = _AXES[self.role], _possible(scores.shape, offered)
        top = scores.max(axes, keepdims=True, where=possible, initial=-1e9)
        return _normalised(exponentials(np.where(possible, scores - top, -np.inf)), self.role)

    def save(self, path: str | PathLike[str]) -> None:
        names = "role", "l2", "prepositions", "features"
        arrays = {"weights": self.weights, "scaling": self._scaling}
        save_model(path, _KIND, {name: getattr(self, name) for name in names}, arrays)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls(metadata["role"], metadata["l2"])
            model.prepositions, model.features = metadata["prepositions"], metadata["features"]
            words, size = len(model.prepositions), len(model.features)
            model.weights = checked_weights("weights", arrays["weights"], (words, size + 1))
            model._scaling = checked_weights("scaling", arrays["scaling"], (2, size))
        return model

    def _lists(
        self, scene: Scene, said: Floats, offered: Bools | None
    ) -> Iterable[tuple[Floats, ...]]:
        """For each choice that was made: its candidates' prepositions, features and counts."""
        if np.shape(said) != scene.true.shape or not (said >= 0).all():
            raise InputError(
                f"a scene's counts must have the shape {scene.true.shape}, and none below 0"
            )
        words, references, objects = np.nonzero(_possible(said.shape, offered))
        givens = objects if self.role == "speaker" else words * len(scene.objects) + references
        counts, values = said[words, references, objects], self._scaled(scene)
        for given in np.unique(givens[counts > 0]):
            own = givens == given
            yield words[own], values[references[own], objects[own]], counts[own].astype(float)

    def _raw(self, scene: Scene) -> Floats:
        if (list(scene.prepositions), list(scene.features)) != (self.prepositions, self.features):
            raise InputError("the scenes must all have the same prepositions and features")
        return np.stack(list(scene.features.values()), 2)

    def _scaled(self, scene: Scene) -> Floats:
        values = (self._raw(scene) - self._scaling[0]) / self._scaling[1]
        return np.pad(values, ((0, 0), (0, 0), (0, 1)), constant_values=1)


def _possible(shape: tuple[int, ...], offered: Bools | None) -> Bools:
    """An object is never its own reference."""
    allowed = np.ones(shape[:2], bool) if offered is None else np.asarray(offered, bool)
    return allowed[:, :, None] & ~np.eye(shape[2], dtype=bool)


def _even(wanted: Bools, possible: Bools, role: str) -> Floats:
    chosen = wanted & possible
    return _normalised(
        np.where(chosen.any(_AXES[role], keepdims=True), chosen, possible) * 1.0, role
    )


def _normalised(weights: Floats, role: str) -> Floats:
    return weights / np.maximum(weights.sum(_AXES[role], keepdims=True), 1e-300)
