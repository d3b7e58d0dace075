"""A discourse as threads of readings, checked as each sentence arrives."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from latentnlp.core import InputError
from latentnlp.logic.formulas._boxes import resolve_pronouns
from latentnlp.logic.formulas._proving import prove, satisfy
from latentnlp.logic.formulas._reading import Formula, as_formula
from latentnlp.logic.formulas._terms import AND, MERGE, Box, Expression, joined

MOST_THREADS = 1000


class Thread(NamedTuple):
    """One reading of each sentence, by number, and what they say together.

    There is a meaning for each way to resolve its pronouns, and so perhaps none.
    """

    choices: tuple[int, ...]
    meanings: list[Expression]


class Check(NamedTuple):
    """Whether some thread is consistent, and whether the sentence adds to every one. None is
    unknown.
    """

    consistent: bool | None
    informative: bool | None


class Discourse:
    """`read` gives a sentence's readings, as formulas or as boxes. `background` is taken as
    true.
    """

    def __init__(
        self,
        read: Callable[[str], Sequence[Expression]],
        sentences: Iterable[str] = (),
        background: Iterable[Formula] = (),
    ) -> None:
        self._read, self.background = read, list(map(as_formula, background))
        self.sentences: list[str] = []
        self.readings: list[list[Expression]] = []
        for sentence in sentences:
            self._append(sentence)

    def add(self, sentence: str) -> Check:
        before = self.threads()
        self._append(sentence)
        earlier, threads = {x.choices: x.meanings for x in before}, self.threads()
        clashes = [
            satisfy([*self.background, x]).status for thread in threads for x in thread.meanings
        ]
        repeats = [
            prove(new, [*self.background, old]).status
            for thread in threads
            for new, old in product(thread.meanings, earlier[thread.choices[:-1]])
        ]
        consistent = True if "refuted" in clashes else None if "unknown" in clashes else False
        return Check(
            consistent, False if "proved" in repeats else None if "unknown" in repeats else True
        )

    def retract(self, sentence: str) -> None:
        if sentence not in self.sentences:
            raise InputError.unknown("sentence", sentence, self.sentences)
        place = len(self.sentences) - 1 - self.sentences[::-1].index(sentence)
        del self.sentences[place], self.readings[place]

    def threads(self, admissible: bool = False) -> list[Thread]:
        """With `admissible`, only those that have a meaning which is not known to be
        inconsistent.
        """
        found = []
        for choices in product(*(range(len(own)) for own in self.readings)):
            parts = [own[n] for own, n in zip(self.readings, choices, strict=True)]
            whole = joined(
                MERGE if parts and all(isinstance(x, Box) for x in parts) else AND, parts
            )
            meanings = [x.renamed() for x in resolve_pronouns(whole)]
            if admissible:
                meanings = [
                    x for x in meanings if satisfy([*self.background, x]).status != "proved"
                ]
            found += [Thread(choices, meanings)] * bool(meanings or not admissible)
        return found

    def _append(self, sentence: str) -> None:
        if not (readings := list(self._read(sentence))):
            raise InputError(f"{sentence!r} has no reading")
        if (size := prod(map(len, [*self.readings, readings]))) > MOST_THREADS:
            raise InputError(
                f"the discourse would have {size:,} threads; the most is {MOST_THREADS:,}"
            )
        self.sentences.append(sentence)
        self.readings.append(readings)
