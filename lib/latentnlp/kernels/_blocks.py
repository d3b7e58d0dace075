"""The move of type-based sampling (Liang, Jordan and Klein 2010, Equations 7 and 9).

A term is one ascending factorial of g(m): a count after the block is removed, its prior, and how
much each site adds to it when off and when on. Like `_hashing`, this is inlined by other files.
"""

import math

import numpy as np

from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._jit import inlined

MOST_TERMS, COLUMNS = 10, 6
_COUNT, _PRIOR, _LOG_PRIOR, _OFF, _ON, _POWER = range(COLUMNS)


@inlined
def set_term(
    terms: Floats, n: int, count: int, prior: float, log_prior: float, off: int, on: int, power: int
) -> None:
    """`power` is 1 for an outcome, -1 for a multinomial's total, and 0 to leave the term out.

    An outcome must appear in one term only. `log_prior` serves where `prior` underflows.
    """
    terms[n, _COUNT], terms[n, _PRIOR], terms[n, _LOG_PRIOR] = count, prior, log_prior
    terms[n, _OFF], terms[n, _ON], terms[n, _POWER] = off, on, power


@inlined
def how_many(
    terms: Floats, used: int, size: int, temperature: float, uniform: float, work: Floats
) -> int:
    """Draw m with weight C(size, m) g(m) ** (1 / temperature). At temperature 0: all or none."""
    work[0] = log_g = top = log_ways = 0.0
    for m in range(size):
        ratio, log_ratio = 1.0, 0.0
        for n in range(used):
            before = terms[n, _COUNT] + m * terms[n, _ON] + (size - m) * terms[n, _OFF]
            change = terms[n, _ON] - terms[n, _OFF]
            for step in range(int(abs(change * terms[n, _POWER]))):
                count = before + min(change, 0.0) + step
                rises = change * terms[n, _POWER] > 0
                if count == 0:
                    log_ratio += terms[n, _LOG_PRIOR] if rises else -terms[n, _LOG_PRIOR]
                elif rises:
                    ratio *= count + terms[n, _PRIOR]
                else:
                    ratio /= count + terms[n, _PRIOR]
        if size == 1 and temperature == 1:
            return int(uniform * (1 + ratio * math.exp(log_ratio)) >= 1)
        log_g += log_ratio + math.log(ratio)
        log_ways += math.log((size - m) / (m + 1))
        work[m + 1] = log_ways + log_g / temperature
        top = max(top, work[m + 1])
    if temperature == 0:
        return size if log_g >= 0 else 0
    mass = 0.0
    for m in range(size + 1):
        mass = work[m] = mass + (math.exp(work[m] - top) if work[m] > top - 50 else 0.0)
    return int(np.searchsorted(work[:size], uniform * mass, "right"))


@inlined
def is_on(wanted: int, left: int, random: np.random.Generator) -> bool:
    """Whether the next of the `left` sites is among the `wanted`, all subsets being as likely."""
    return wanted == left or (wanted > 0 and random.random() * left < wanted)
