"""What the three models' samplers share: their settings, their schedule and their score."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled

_KINDS = ("type", "token", "annealed", "greedy", "sentence")
_HOTTEST = 10.0


@dataclass(frozen=True)
class Sampler:
    """How to draw from a collapsed posterior.

    - `kind`: "token" resamples one site at a time, and "annealed" does so while cooling from 10 to
      1 over the first half of the `sweeps`. "type" resamples all the sites that look alike, and
      "greedy" sets them all to the likelier value. "sentence" is for segmentation only.
    - `eta`: the share of sites that start as a boundary, or in the first state.
    - `skip`: a site that was in a block is no pivot later in that sweep. That is much faster, but
      no longer leaves the posterior exactly unchanged.
    """

    kind: str = "type"
    sweeps: int = 100
    eta: float = 1.0
    skip: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        if self.kind not in _KINDS:
            raise InputError.unknown("sampler", self.kind, _KINDS)
        if self.sweeps < 0 or not 0 <= self.eta <= 1:
            raise InputError("sweeps cannot be negative, and eta must be from 0 to 1")

    @property
    def _blocked(self) -> bool:
        return self.kind in ("type", "greedy")

    def _temperatures(self) -> Iterator[float]:
        for done in progress(range(self.sweeps), f"{self.kind} sampler"):
            cooling = max(1 - 2 * done / self.sweeps, 0) if self.kind == "annealed" else 0.0
            yield 0.0 if self.kind == "greedy" else 1 + (_HOTTEST - 1) * cooling


def checked_sampler(sampler: Sampler | None, sentences: bool = False) -> Sampler:
    if sampler is not None and not isinstance(sampler, Sampler):
        raise InputError(f'expected a Sampler, such as Sampler("type"), not {sampler!r}')
    if sampler is not None and sampler.kind == "sentence" and not sentences:
        raise InputError("the sentence sampler is for segmentation only")
    return sampler or Sampler()


def log_rising(counts: Ints, log_priors: Floats | float) -> float:
    """The sum of the logs of a (a + 1) ... (a + count - 1), from the log of each a."""
    used = np.nonzero(counts)
    return _log_rising(counts[used], np.broadcast_to(log_priors, counts.shape)[used])


@compiled
def _log_rising(counts: Ints, log_priors: Floats) -> float:
    total = 0.0
    for n, count in enumerate(counts):
        prior = math.exp(log_priors[n])
        total += log_priors[n] + math.lgamma(prior + count) - math.lgamma(prior + 1)
    return total
