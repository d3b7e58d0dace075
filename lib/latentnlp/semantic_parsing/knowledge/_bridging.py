"""The parser of Berant, Chou, Frostig and Liang (2013): a lexicon, and bridging where it fails."""

from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.core._named_features import Rows
from latentnlp.core._saving import open_model, save_model
from latentnlp.data import Question
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._hashing import hashed
from latentnlp.learn import AdaGradRanker, latent_shares
from latentnlp.learn._adagrad import softmax
from latentnlp.semantic_parsing.knowledge._base import Binary, KnowledgeBase
from latentnlp.semantic_parsing.knowledge._chart import (
    BRIDGE,
    BRIDGE_TWO,
    COUNT,
    INTERSECT,
    JOIN,
    LEAF,
    parse,
)
from latentnlp.semantic_parsing.knowledge._forms import And, Count, Entity, Form, Join
from latentnlp.semantic_parsing.knowledge._lexicon import AlignmentLexicon
from latentnlp.semantic_parsing.knowledge._parser import LARGEST_SIZE, KnowledgeParser, Reading
from latentnlp.semantic_parsing.knowledge._questions import Asked, as_question
from latentnlp.semantic_parsing.knowledge._triggers import Triggered, Triggers
from latentnlp.tagging import Tagger

FEATURES = ("alignment", "lexicalised", "pos", "denotation", "words")
_KIND = "bridging parser"
_ALWAYS = ("similarity", "bridging", "rules")
_RULES = ("lexicon", "join", "intersection", "count", "bridging", "bridging", "injection")


class _Prepared(NamedTuple):
    triggered: Triggered
    rows: Rows
    answers: Sequence[str]
    known: dict[int, tuple[int, float]]  # by a derivation's key, its size and its reward


class _Beam(NamedTuple):
    items: Ints
    roots: Ints
    atoms: csr_array  # (roots, atoms)
    scores: Floats
    rewards: Floats


class BridgingParser(KnowledgeParser):
    """Builds forms from the words up, and learns from answers which to prefer.

    - `lexicon`: phrases for predicates. `alignment=False` takes no binaries from it.
    - `bridging`: also try every binary that fits the types, with no word to call for it.
    - `features`: any of "alignment" (the lexicon's counts), "lexicalised" (phrase with predicate),
      "pos", "denotation", and "words" (question word with bridged binary; not in the paper).
    - `reward`: a form is right if its answer is "exact", or right in part by its "f1".
    - `tagger`: for lower-case English. With none, words are tagged by rule.
    """

    def __init__(
        self,
        base: KnowledgeBase,
        lexicon: AlignmentLexicon | None = None,
        tagger: Tagger | None = None,
        *,
        alignment: bool = True,
        bridging: bool = True,
        features: Iterable[str] = FEATURES,
        beam: int = 200,
        reward: str = "f1",
        rate: float = 0.3,
        passes: int = 6,
        seed: int = 0,
    ) -> None:
        super().__init__(base, lexicon, tagger, reward, passes, seed)
        self.features = list(features)
        if unknown := [name for name in self.features if name not in FEATURES]:
            raise InputError.unknown("feature", unknown[0], FEATURES)
        if beam < 1:
            raise InputError("the beam must be at least 1")
        self.alignment, self.bridging, self.beam, self.rate = alignment, bridging, beam, rate
        self._triggers = Triggers(base, self.lexicon, alignment, bridging)

    def scores(self, question: Asked) -> Floats:
        prepared = self._prepared(as_question(question))
        beam = self._search(prepared, self._read(prepared.rows.columns), self.base._f1)
        return beam.rewards[np.argsort(-beam.scores, kind="stable")]

    def save(self, path: str | PathLike[str]) -> None:
        """Everything but the knowledge base, which may therefore grow."""
        save_model(
            path, _KIND, *self._stored(("alignment", "bridging", "features", "beam", "rate"))
        )

    @classmethod
    def load(cls, path: str | PathLike[str], base: KnowledgeBase) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            return cls._restored(base, metadata, arrays)

    def _learner(
        self, questions: Sequence[Question]
    ) -> tuple[Callable[[int], None], AdaGradRanker]:
        examples, ranker = list(map(self._prepared, questions)), AdaGradRanker(self.rate)

        def learn(number: int) -> None:
            columns, matrix = examples[number].rows
            beam = self._search(examples[number], ranker.read(columns), self._reward)
            ranker.climb(columns, latent_shares(beam.scores, beam.rewards) @ beam.atoms @ matrix)

        return learn, ranker

    def _readings(self, question: Question, count: int | None) -> list[Reading]:
        prepared = self._prepared(question)
        beam = self._search(prepared, self._read(prepared.rows.columns), lambda *_: 0.0)
        chances, parts = softmax(beam.scores), (prepared.triggered, beam.items)
        return [
            Reading(
                _meaning(*parts, beam.roots[n]),
                float(chances[n]),
                self._tree(*parts, beam.roots[n]),
            )
            for n in np.argsort(-beam.scores, kind="stable")[:count]
        ]

    def _prepared(self, question: Question) -> _Prepared:
        triggered = self._triggers.of(self._reader.read(question), "words" in self.features)
        groups = tuple(f"{name}:" for name in (*_ALWAYS, *self.features))
        rows = self._names.rows(
            [[x for x in row if x[0].startswith(groups)] for row in triggered.features]
        )
        return _Prepared(triggered._replace(features=[]), rows, question.answers, {})

    def _search(
        self, prepared: _Prepared, weights: Floats, reward: Callable[[Form, Sequence[str]], float]
    ) -> _Beam:
        """Only the forms that reach the root are executed."""
        triggered, known, scores = (
            prepared.triggered,
            prepared.known,
            prepared.rows.matrix @ weights,
        )
        seed = hashed([f"{self.seed} {triggered.text.words}"])[0]
        items, keys, roots, used, offsets = parse(
            triggered.pieces, triggered.atoms, scores, self.beam, seed
        )
        own = keys[roots].tolist()
        for key, root in zip(own, roots.tolist(), strict=True):
            if key not in known:
                form = _meaning(triggered, items, root)
                known[key] = self._size(form), reward(form, prepared.answers)
        sizes, rewards = np.array([known[key] for key in own]).reshape(-1, 2).T
        used = np.insert(used, offsets[1:], len(scores) - LARGEST_SIZE - 1 + sizes.astype(int))
        offsets += np.arange(len(offsets))
        atoms = csr_array((np.ones(len(used)), used, offsets), (len(roots), len(scores)))
        return _Beam(items, roots, atoms, atoms @ scores, rewards.copy())

    def _tree(self, triggered: Triggered, items: Ints, place: int) -> Any:
        """For `viz.draw_tree`, with the parts in the order of the text."""
        rule, _, _, _, first, second, index = items[place, :7].tolist()
        meaning = _meaning(triggered, items, place)
        form = meaning.join(Entity("")) if isinstance(meaning, Binary) else meaning
        label = self.base.describe(form).rstrip(".") if form else "count"
        if rule == LEAF:
            return label, [" ".join(triggered.text.words[slice(*triggered.leaves[index][:2])])]
        parts = sorted((x for x in (first, second) if x >= 0), key=lambda x: items[x, 7])
        trees = [self._tree(triggered, items, part) for part in parts]
        return label, [*trees[:-1], (*trees[-1], _RULES[rule])]


def _meaning(triggered: Triggered, items: Ints, place: int) -> Any:
    rule, _, _, _, first, second, index = items[place, :7].tolist()
    if rule == LEAF:
        return triggered.leaves[index].meaning
    argument = _meaning(triggered, items, second)
    if rule == COUNT:
        return Count(argument)
    if rule == BRIDGE:
        return triggered.bridges[index].join(argument)
    function = _meaning(triggered, items, first)
    if rule == JOIN:
        return function.join(argument)
    if rule == INTERSECT:
        return And(function, argument)
    bridged = triggered.bridges[index].join(argument)
    if rule == BRIDGE_TWO:
        return And(function, bridged)
    return Join(function.property, And(function.argument, bridged), function.reverse)
