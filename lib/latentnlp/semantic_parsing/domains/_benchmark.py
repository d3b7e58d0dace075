"""What a question-answering experiment needs."""

from dataclasses import dataclass
from typing import NamedTuple

from latentnlp.data import DataUse
from latentnlp.semantic_parsing.dcs import Lexicon, Question, World
from latentnlp.semantic_parsing.dcs._values import Answer


class Answered(NamedTuple):
    question: Question
    answer: Answer


@dataclass(frozen=True, repr=False)
class Benchmark:
    """A world, its triggers, and questions with answers. It holds no logical forms.

    `base` is the papers' lexicon L. `augmented` is L+, which has the prototype words.
    """

    source: DataUse
    world: World
    base: Lexicon
    augmented: Lexicon
    train: tuple[Answered, ...]
    test: tuple[Answered, ...]

    def __repr__(self) -> str:
        return f"<{self.source.name}: {len(self.train)} to train on, {len(self.test)} to test>"
