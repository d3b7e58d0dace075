"""Training and running the parser."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from typing import Any, NamedTuple, Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._templates import FeatureIndex, Templates
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data import ParsedSentence
from latentnlp.kernels._arrays import Floats, Ints, Keys
from latentnlp.kernels._checks import split
from latentnlp.learn import LabellingProblem, Perceptron, Solver, fit_structured
from latentnlp.structured._treebank import Parsable, Treebank, as_trees, has_usable_fine_tags
from latentnlp.structured.pipeline import _loops
from latentnlp.structured.pipeline._features import (
    ACTION_TEMPLATES,
    LABEL_PLACES,
    LABEL_TEMPLATES,
    label_keys,
)
from latentnlp.structured.pipeline._oracle import built_heads, decisions, policy_number

_SENTENCES_AT_ONCE = 200  # between chances for Ctrl-C
_SEVERAL_ROOTS = 0.05  # the share of training trees above which several roots are no slip


@dataclass(frozen=True)
class LookAhead:
    """Try the `width` likeliest actions, `depth` steps ahead, and take the best sequence's first.

    A sequence scores the sum of its probabilities, or of their `logs`. Scores are divided by
    `temperature` before the softmax. Depth 1 is no search.
    """

    depth: int = 1
    width: int = 2
    temperature: float = 60.0
    logs: bool = True

    def __post_init__(self) -> None:
        if self.depth < 1 or self.width < 1 or not 0 < self.temperature < math.inf:
            raise InputError("depth and width must be at least 1, and the temperature above 0")


class _Table(NamedTuple):
    """A trained classifier, without the features whose weights are all zero."""

    templates: Templates
    columns: FeatureIndex
    weights: Floats


_LEARNER, _LOOK_AHEAD = Perceptron(margin=60), LookAhead()


class PipelineParser:
    """A bottom-up dependency parser: a classifier picks each action, and a second one the labels.

    `policy` places the focus after an attachment: "step_back", "stay" or "start_over". Without
    `wait_left` that action is a Shift. Crossing arcs are lifted for training. The output has one
    root, unless `several_roots`, which by default follows the training trees.
    """

    def __init__(
        self,
        learner: Solver = _LEARNER,
        *,
        policy: str = "step_back",
        wait_left: bool = True,
        look_ahead: LookAhead = _LOOK_AHEAD,
        several_roots: bool | None = None,
        templates: Iterable[str] = ACTION_TEMPLATES,
        passes: int = 8,
        seed: int = 0,
    ) -> None:
        if not isinstance(learner, Solver):
            raise InputError(f"the learner must be a solver such as Perceptron(), not {learner!r}")
        self.look_ahead, self._policy = look_ahead, policy_number(policy)
        self._learner, self._passes, self._seed = learner, passes, seed
        self._wait_left, self._several_roots = wait_left, several_roots
        self._templates = Templates(templates, _loops.PLACES)
        if numbers := self._templates.token_places & set(_loops.PLACES[_loops.TOKEN_PLACES :]):
            raise InputError(f"{min(numbers)} is a number, and has no attributes")
        self._tables: dict[str, _Table] = {}
        self._fine, self._one_root, self._labels = False, True, list[str]()

    @property
    def templates(self) -> list[str]:
        return list(self._templates.texts)

    def fit(self, trees: Iterable[ParsedSentence]) -> Self:
        """Labels are learned if the trees have any."""
        listed = as_trees(trees, gold=True)
        treebank = Treebank(listed, fine := has_usable_fine_tags(listed))
        places, actions, offsets, *_ = decisions(treebank, self._policy)
        count = _loops.WAIT_LEFT + self._wait_left
        actions[actions >= count] = _loops.SHIFT
        places[places[:, _loops.LAST_ACTION_PLACE] >= count, _loops.LAST_ACTION_PLACE] = (
            _loops.SHIFT
        )
        keys = self._templates.keys(places, treebank.table(self._templates))
        tables = {"actions": self._learned(self._templates, keys, actions, offsets, count, 1)}
        columns = [tree.column("labels") for tree in listed]
        names = Vocabulary(sorted({label for column in columns for label in column}))
        if any(tree.labels for tree in listed):
            templates = Templates(LABEL_TEMPLATES, LABEL_PLACES)
            keys = label_keys(treebank, treebank.flat_heads(t.heads for t in listed), templates)
            labels, offsets = names.encode_all(columns)
            tables["labels"] = self._learned(templates, keys, labels, offsets, len(names), 2)
        several = self._several_roots
        if several is None:
            several = bool(np.mean([list(t.heads).count(0) > 1 for t in listed]) > _SEVERAL_ROOTS)
        self._tables, self._fine, self._one_root = tables, fine, not several
        self._labels = names.words
        return self

    def predict(
        self, sentences: Iterable[Parsable], look_ahead: LookAhead | None = None
    ) -> list[ParsedSentence]:
        """Trees for tagged sentences: (words, tags) pairs, or trees, whose heads are ignored."""
        treebank = Treebank(as_trees(sentences), self._fine)
        nodes = self._parse(treebank, look_ahead or self.look_ahead)[0]
        labels: Sequence[Sequence[str]] = [()] * len(treebank.trees)
        if table := self._tables.get("labels"):
            keys = label_keys(treebank, nodes[:-1, _loops.HEAD], table.templates)
            best = (table.columns.matrix(keys) @ table.weights).argmax(1)
            labels = list(map(tuple, split(np.array(self._labels, object)[best], treebank.offsets)))
        found = zip(treebank.trees, built_heads(treebank, nodes), labels, strict=True)
        return [tree._replace(heads=heads, labels=names) for tree, heads, names in found]

    def passes_needed(self, sentences: Iterable[Parsable]) -> list[int]:
        """How often `predict` goes over each sentence."""
        return self._parse(Treebank(as_trees(sentences), self._fine), self.look_ahead)[1]

    def probabilities(self, sentence: Parsable, actions: Iterable[str] = ()) -> dict[str, float]:
        """The chance of each next action after these. It is empty once the tree is whole."""
        treebank = Treebank(as_trees([sentence]), self._fine)
        numbers = Vocabulary(_loops.ACTIONS).encode(listed := list(actions))
        if (numbers == len(_loops.ACTIONS)).any():
            raise InputError.unknown("action", listed[numbers.argmax()], _loops.ACTIONS)
        nodes, scorer = _loops.empty_nodes(treebank.offsets[-1]), self._scorer(treebank)
        logs = _loops.replay(
            nodes, numbers, scorer, float(self.look_ahead.temperature), self._policy
        )
        return dict(zip(_loops.ACTIONS, map(math.exp, logs), strict=False))

    def save(self, path: str | PathLike[str]) -> None:
        save_model(path, "PipelineParser", *self._contents())

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """A parser that predicts as the saved one did. Its learner is the default."""
        with open_model(path, "PipelineParser") as (metadata, arrays):
            return cls._restored(metadata, arrays)

    def _contents(self) -> tuple[dict[str, Any], dict[str, Any]]:
        self._actions()
        metadata = {
            "policy": _loops.POLICIES[self._policy],
            "look_ahead": asdict(self.look_ahead),
            "fine": self._fine,
            "one_root": self._one_root,
            "labels": self._labels,
            "templates": {name: table.templates.texts for name, table in self._tables.items()},
        }
        arrays: dict[str, Any] = {}
        for name, table in self._tables.items():
            arrays |= {f"{name}_keys": table.columns.keys, f"{name}_weights": table.weights}
        return metadata, arrays

    @classmethod
    def _restored(cls, metadata: dict[str, Any], arrays: dict[str, Any]) -> Self:
        parser = cls(
            policy=metadata["policy"],
            look_ahead=LookAhead(**metadata["look_ahead"]),
            templates=metadata["templates"]["actions"],
        )
        parser._fine, parser._one_root = bool(metadata["fine"]), bool(metadata["one_root"])
        parser._labels = list(metadata["labels"])
        for name, texts in metadata["templates"].items():
            index, weights = FeatureIndex(arrays[f"{name}_keys"]), arrays[f"{name}_weights"]
            widths = (3, 4) if name == "actions" else (len(parser._labels),)
            if weights.shape not in [(len(index), width) for width in widths]:
                raise ValueError("the weights have the wrong shape")
            templates = parser._templates if name == "actions" else Templates(texts, LABEL_PLACES)
            parser._tables[name] = _Table(templates, index, np.ascontiguousarray(weights, float))
        return parser

    def _learned(
        self, templates: Templates, keys: Keys, labels: Ints, offsets: Ints, size: int, least: int
    ) -> _Table:
        index = FeatureIndex(keys, least)
        problem = LabellingProblem(index.matrix(keys), labels, offsets, size, chain=False)
        flat = fit_structured(problem, self._learner, self._passes, self._seed)
        weights = problem.unpack(flat).emissions
        used = weights.any(1)
        return _Table(templates, FeatureIndex(index.keys[used]), weights[used])

    def _parse(self, treebank: Treebank, look: LookAhead) -> tuple[Ints, list[int]]:
        nodes, scorer, passes = _loops.empty_nodes(treebank.offsets[-1]), self._scorer(treebank), []
        search = int(look.depth), int(look.width), float(look.temperature), bool(look.logs)
        for first in progress(range(0, len(treebank.trees), _SENTENCES_AT_ONCE), "parsing"):
            bounds = treebank.offsets[first : first + _SENTENCES_AT_ONCE + 1]
            taken = _loops.parse(nodes, bounds, scorer, search, self._policy, self._one_root)
            passes += taken.tolist()
        return nodes, passes

    def _scorer(self, treebank: Treebank) -> _loops.Scorer:
        templates, index, weights = self._actions()
        return treebank.table(templates), templates.recipe, index.slots, index.keys, weights

    def _actions(self) -> _Table:
        if not self._tables:
            raise InputError("the parser is not trained: call fit first")
        return self._tables["actions"]
