"""Simulated people, who stand in for a crowd. Their minds have another form than the models'."""

import numpy as np

from latentnlp.core import InputError
from latentnlp.grounding.spatial._scenes import Scene
from latentnlp.grounding.spatial._utterances import CHAIN, SIMPLE, Utterances
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._logs import exponentials

_DIRECTIONS = {"left of": (0, -1), "right of": (0, 1), "in front of": (2, -1), "behind": (2, 1)}
_DIRECTIONS |= {"above": (1, 1), "below": (1, -1)}
_CONE, _REACH = 5.0, 0.7  # how fast a fit falls off the axis; and with the gap, in metres
_FAINT, _SLIPS = 1e-4, 0.05


class SimulatedPeople:
    """A preposition fits by degrees: less off its axis, and less across a gap between the boxes.

    A speaker draws an apt phrase, prefers large references, and never thinks of the listener. A
    listener draws an apt object, prefers large ones, takes the weaker half of a conjunction and the
    best link of a chain, and follows each phrase with the chance `focus`. One speaker in twenty
    says anything at all.
    """

    def __init__(self, scene: Scene, focus: float = 0.85) -> None:
        if scene.boxes is None:
            raise InputError("simulated people need a scene of boxes")
        low, high = scene.boxes[:, 0], scene.boxes[:, 1]
        gaps = np.maximum(np.maximum(low - high[:, None], low[:, None] - high), 0)
        close = exponentials(-np.sqrt((gaps**2).sum(2)) / _REACH)
        offsets = (low + high) / 2 - (low + high)[:, None] / 2
        cosines = offsets / np.maximum(np.sqrt((offsets**2).sum(2, keepdims=True)), 1e-9)
        fits = dict(zip(scene.prepositions, scene.true * close, strict=True)) | {
            "near": 0.3 * close
        }
        for word, (axis, sign) in _DIRECTIONS.items():
            fits[word] = 0.7 * close * exponentials(_CONE * (sign * cosines[..., axis] - 1))
        self._others, self._focus = ~np.eye(len(low), dtype=bool), focus
        self._fit = (np.array(list(fits.values())) ** 2 + _FAINT**2) * self._others
        self._salience = np.sqrt(np.sqrt((high - low).prod(1)))

    @property
    def speaker(self) -> Floats:
        weights = self._fit * self._salience[:, None]
        anything = self._others / (len(weights) * (len(self._others) - 1))
        return (1 - _SLIPS) * weights / weights.sum((0, 1)) + _SLIPS * anything

    @property
    def listener(self) -> Floats:
        return self._guesses(self._fit, self._focus)

    def said(self, speakers: int, random: np.random.Generator) -> Floats:
        """For each of so many speakers, a 1 at their utterance for each target."""
        sums = self.speaker.reshape(-1, len(self._others)).cumsum(0)
        draws = (sums[:-1] < random.random((speakers, 1, sums.shape[1]))).sum(1)
        return (np.arange(len(sums))[:, None] == draws[:, None]).reshape(
            speakers, *self._fit.shape
        ) * 1.0

    def hear(self, utterances: Utterances, rows: Ints) -> Floats:
        """For each of these utterances, the chance of each guess."""
        form, word, reference, second_word, second = utterances.table[rows].T
        fit = np.concatenate([self._fit, self._fit.max(1, keepdims=True)], 1)
        first, other = fit[word, reference], fit[second_word, second]
        chained = np.minimum(self._fit[word], other[:, :, None]).max(1)
        both = np.where((form == CHAIN)[:, None], chained, np.minimum(first, other))
        simple = (form == SIMPLE)[:, None]
        return self._guesses(
            np.where(simple, first, both), np.where(simple, self._focus, self._focus**2)
        )

    def _guesses(self, fit: Floats, attention: Floats | float) -> Floats:
        weights = fit * self._salience + 1e-300
        return (
            attention * weights / weights.sum(-1, keepdims=True) + (1 - attention) / fit.shape[-1]
        )
