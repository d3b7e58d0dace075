"""The parser, and its three learners."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from os import PathLike
from typing import Any, Self, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError, Meaning, Production, parse_term, tokenize
from latentnlp.core._heads import flaw
from latentnlp.core._limits import check_length
from latentnlp.core._progress import progress
from latentnlp.core._ragged import offsets_of
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data import ParsedSentence, WordKnowledge
from latentnlp.data._knowledge import check_same_knowledge
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import checked_weights
from latentnlp.learn import CuttingPlane, fit_structured, linear_svm
from latentnlp.semantic_parsing.response._question import (
    BACKWARDS,
    DISTANCE,
    Derivation,
    Layout,
    Question,
)
from latentnlp.semantic_parsing.response._search import Node
from latentnlp.semantic_parsing.response._slots import BIAS, MATCH, SIMILARITY, Lexicon
from latentnlp.semantic_parsing.response._symbols import Symbol

_Text: TypeAlias = Sentence | ParsedSentence
Feedback: TypeAlias = Callable[[int, Meaning], bool]

_KIND = "ResponseParser"
_SETTINGS = ("learner", "C", "iterations", "start", "extended", "seed")
_LEARNERS = ("aggressive", "direct")
_CUTTING_PASSES = 12
_LONGEST_QUESTION = 100


class ResponseParser:
    """Maps a question to a query. It learns from being told whether each of its queries was right.

    A question is a string, a list of tokens, or a `ParsedSentence`, whose tree then gives the
    distances between words.

    - `symbols`: the query language and its seed lexicon, such as `geography_symbols(facts)`.
    - `learner`: "aggressive" fits a structural SVM to each question's latest right structure.
      "direct" fits a binary SVM to all the structures judged so far.
    - `start`: the first weights of stem match, thesaurus similarity, distance and bias.
    - `extended`: add features that the paper lacks: each word with each symbol, and word order.
    """

    def __init__(
        self,
        symbols: Iterable[Symbol],
        knowledge: WordKnowledge | None = None,
        learner: str = "aggressive",
        *,
        C: float = 1.0,
        iterations: int = 7,
        start: Sequence[float] = (1.0, 0.5, -1.0, -0.25),
        extended: bool = False,
        seed: int = 0,
    ) -> None:
        if learner not in _LEARNERS:
            raise InputError.unknown("learner", learner, _LEARNERS)
        if iterations < 0 or len(start) != 4:
            raise InputError("iterations cannot be negative, and start needs four weights")
        self.symbols, self.knowledge = list(symbols), knowledge or WordKnowledge()
        self.learner, self.C, self.iterations = learner, C, iterations
        self.start, self.extended, self.seed = list(map(float, start)), extended, seed
        self.right: list[int] = []
        self._lexicon = Lexicon(self.symbols, self.knowledge, extended)
        self._weights: Floats
        self._reset([])

    def fit(self, questions: Iterable[_Text], feedback: Feedback) -> Self:
        """`feedback(n, query)` says whether the query answers question n rightly."""
        for _ in self.passes(questions, feedback):
            pass
        return self

    def passes(self, questions: Iterable[_Text], feedback: Feedback) -> Iterator[Self]:
        """Train, and yield this parser at the start and after each iteration.

        `right` then has the numbers of the questions that it answers rightly.
        """
        listed, latest = self._reset(questions), dict[int, Node]()
        pool: list[tuple[int, Node, bool]] = []
        for done in progress(range(self.iterations + 1), self.learner):
            trees = [(n, tree) for n, each in enumerate(listed) if (tree := self._best(each))]
            judged = [(n, t, bool(feedback(n, listed[n].derivation(t).meaning))) for n, t in trees]
            good = {n: tree for n, tree, right in judged if right}
            self.right = list(good)
            yield self
            direct = self.learner == "direct"
            stale = set(judged) <= set(pool) if direct else good.items() <= latest.items()
            # Until a first yes, there is nothing to prefer to the start.
            if stale or done == self.iterations or not (good or latest):
                return
            pool, latest = pool + judged, latest | good
            self._weights = (
                self._binary(listed, pool) if direct else self._structural(listed, latest)
            )

    def fit_queries(self, questions: Iterable[_Text], queries: Iterable[str | Meaning]) -> Self:
        """Learn from gold queries, aligning them anew at each iteration.

        `right` gets the numbers of those that the symbols can reach. The rest are passed over.
        """
        listed, terms = self._reset(questions), [parse_term(str(query)) for query in queries]
        if len(terms) != len(listed):
            raise InputError(f"there are {len(listed)} questions but {len(terms)} queries")
        terms = [term.args[0] if term.name == "answer" and term.args else term for term in terms]
        gold: dict[int, Node] = {}
        for done in progress(range(self.iterations + 1), "supervised"):
            trees = map(Question.aligned, listed, terms, [self._weights] * len(terms))
            before, gold = gold, {n: tree for n, tree in enumerate(trees) if tree}
            self.right = list(gold)
            if gold == before or done == self.iterations:
                break
            self._weights = self._structural(listed, gold)
        return self

    def predict(self, questions: Iterable[_Text]) -> list[Meaning | None]:
        """None where no words suggest a query."""
        return [found and found.meaning for found in map(self.parse, _listed(questions))]

    def parse(self, question: _Text, milp: bool = False) -> Derivation | None:
        """The best query with its alignment. `milp` solves the integer program, far more slowly."""
        each = self._question(question)
        tree = each.forest.best_by_milp(each.scores(self._weights)) if milp else self._best(each)
        return None if tree is None else each.derivation(tree)

    def options(self, question: _Text) -> list[tuple[int, int, str]]:
        """The spans that the search considers, each with the name of a symbol it may express."""
        return [(s.start, s.end, s.symbol.name) for s in self._lexicon.slots(_words(question))[0]]

    def save(self, path: str | PathLike[str]) -> None:
        metadata = {
            "settings": {name: getattr(self, name) for name in _SETTINGS},
            "knowledge": self.knowledge.name,
            "symbols": self.symbols,
            "features": self._layout.features.words,
        }
        save_model(path, _KIND, metadata, {"weights": self._weights})

    @classmethod
    def load(cls, path: str | PathLike[str], knowledge: WordKnowledge | None = None) -> Self:
        """The file does not hold the `knowledge`: give what training had."""
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls(map(_symbol, metadata["symbols"]), knowledge, **metadata["settings"])
            check_same_knowledge(path, metadata["knowledge"], model.knowledge)
            model._layout = model._layout._replace(features=Vocabulary(metadata["features"]))
            model._weights = checked_weights("weights", arrays["weights"], (model._layout.size,))
        return model

    def _reset(self, questions: Iterable[_Text]) -> list[Question]:
        listed = _listed(questions)
        met = (slot.features for text in listed for slot in self._lexicon.slots(_words(text))[0])
        first = [MATCH, SIMILARITY, DISTANCE, BIAS, *BACKWARDS * self.extended]
        names = Vocabulary(symbol.name for symbol in self.symbols)
        self._layout = Layout(Vocabulary(chain(first, *met)), names)
        self._weights = np.pad(self.start, (0, self._layout.size - len(self.start)))
        return list(map(self._question, listed))

    def _question(self, text: _Text) -> Question:
        words, heads = _words(text), text.heads if isinstance(text, ParsedSentence) else ()
        check_length("a question", len(words), _LONGEST_QUESTION)
        if heads and (len(heads) != len(words) or flaw(heads)):
            raise InputError(f"the heads of {' '.join(words)[:60]!r} do not make a tree")
        return Question(*self._lexicon.slots(words), len(words), heads, self._layout)

    def _best(self, question: Question) -> Node | None:
        return question.forest.best(question.scores(self._weights))

    def _binary(self, listed: list[Question], pool: list[tuple[int, Node, bool]]) -> Floats:
        indices, values = zip(*(listed[n].features(tree) for n, tree, _ in pool), strict=True)
        scaled = [row / listed[n].length for row, (n, _, _) in zip(values, pool, strict=True)]
        rows = np.concatenate(scaled), np.concatenate(indices), offsets_of(map(len, indices))
        matrix = csr_array(rows, (len(pool), self._layout.size))
        return linear_svm(matrix, [right for *_, right in pool], self.C, seed=self.seed)

    def _structural(self, listed: list[Question], gold: dict[int, Node]) -> Floats:
        problem = _Problem([(listed[n], gold[n]) for n in sorted(gold)], self._layout.size)
        return fit_structured(problem, CuttingPlane(self.C), _CUTTING_PASSES, self.seed)


class _Problem:
    def __init__(self, examples: list[tuple[Question, Node]], dimensions: int) -> None:
        self._examples, self.dimensions = examples, dimensions

    def __len__(self) -> int:
        return len(self._examples)

    def gold(self, example: int) -> Node:
        return self._examples[example][1]

    def features(self, example: int, structure: Node) -> tuple[Ints, Floats]:
        return self._examples[example][0].features(structure)

    def loss(self, example: int, structure: Node) -> float:
        return self._examples[example][0].distance(structure, self.gold(example))

    def argmax(self, example: int, weights: Floats) -> Node:
        question, gold = self._examples[example]
        return question.forest.best(question.scores(weights)) or gold

    def augmented_argmax(self, example: int, weights: Floats) -> Node:
        question, gold = self._examples[example]
        return question.forest.best(question.scores(weights, gold)) or gold


def _listed(questions: Iterable[_Text]) -> list[_Text]:
    if isinstance(questions, str | ParsedSentence):
        raise InputError("expected a list of questions: use parse for one")
    return list(questions)


def _words(text: _Text) -> Sequence[str]:
    return text.words if isinstance(text, ParsedSentence) else tokenize(text)


def _symbol(record: list[Any]) -> Symbol:
    name, listed, phrases, *flags = record
    productions = tuple(Production(kind, tuple(text), tuple(given)) for kind, text, given in listed)
    return Symbol(name, productions, tuple(phrases), *flags)
