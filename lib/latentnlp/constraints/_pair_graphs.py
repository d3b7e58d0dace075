"""Two parsed sentences as parts to choose from: word pairs, edge pairs and deletions."""

from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.core._heads import flaw
from latentnlp.core._stems import stem
from latentnlp.data import ParsedSentence, WordKnowledge
from latentnlp.metrics import edit_distance

Features: TypeAlias = dict[str, float]

SIMILARITY = "similarity"
_MOST_PARTNERS, _LEAST_SIMILARITY, _SENSES = 4, 0.2, 3
_NEGATIONS = frozenset("no not n't never nobody nothing none neither nor without".split())
_CONTENT = ("NOUN", "PROPN", "VERB", "ADJ", "ADV", "NN", "VB", "JJ", "RB")


class Graph(NamedTuple):
    """The features of deleting everything, and what each match adds to those or takes back.

    For each pair that may match: its words' positions, its left word's rank, its parent pair or
    -1, the features of the match, and those of matching the edges above it.
    """

    deletions: Features
    links: list[tuple[int, int]]
    ranks: list[int]
    parents: list[int]
    matches: list[Features]
    edges: list[Features]


class _Word(NamedTuple):
    text: str
    tag: str
    label: str
    head: int
    kind: str  # "number", "name", "negation" or ""
    negated: bool


def graph(
    first: ParsedSentence, second: ParsedSentence, entailment: bool, knowledge: WordKnowledge
) -> Graph:
    """The second sentence is on the left. For entailment, only its words are deleted."""
    left, right = _words(second), _words(first)
    scale = 10 / max(len(left) + len(right) * (not entailment), 1)
    found = Graph({}, [], [], [], [], [])
    for word in left + right * (not entailment):
        _add(found.deletions, _deleted(word) | _edge_deleted(word, entailment), scale)
    numbers: dict[tuple[int, int], int] = {}
    ends: list[Features] = []
    for rank, i in enumerate(sorted(range(len(left)), key=lambda n: _depth(left, n))):
        for j in _partners(left[i], i, right, knowledge):
            both = [left[i]] if entailment else [left[i], right[j]]
            match, edge = dict[str, float](), dict[str, float]()
            ends.append(_matched(left[i], right[j], entailment, knowledge))
            _add(match, ends[-1], scale)
            parent = numbers.get((left[i].head, right[j].head), -1)
            for word in both:
                _add(match, _deleted(word), -scale)
                _add(edge, _edge_deleted(word, entailment or parent < 0), -scale)
            if parent >= 0:
                _add(edge, _edge(left[i], right[j], ends[-1], ends[parent], entailment), scale)
            numbers[i, j] = len(numbers)
            for column, value in zip(found[1:], ((j, i), rank, parent, match, edge), strict=True):
                column.append(value)  # type: ignore[attr-defined]
    return found


def _words(tree: ParsedSentence) -> list[_Word]:
    heads = [head - 1 for head in tree.heads or [0] * len(tree.words)]
    if len(heads) != len(tree.words) or (tree.heads and flaw(tree.heads)):
        raise InputError(f"the heads of {' '.join(tree.words)[:60]!r} do not make a tree")
    kinds = [_kind(word, place) for place, word in enumerate(tree.words)]
    negated = {head for head, kind in zip(heads, kinds, strict=True) if kind == "negation"}
    columns = map(str.lower, tree.words), tree.column("tags"), tree.column("labels"), heads, kinds
    return [_Word(*row, n in negated) for n, row in enumerate(zip(*columns, strict=True))]


def _kind(word: str, place: int) -> str:
    if word.lower() in _NEGATIONS:
        return "negation"
    return "number" if any(map(str.isdigit, word)) else "name" * (place > 0 and word[:1].isupper())


def _depth(words: list[_Word], place: int) -> int:
    depth = 0
    while place >= 0:
        place, depth = words[place].head, depth + 1
    return depth


def _partners(word: _Word, place: int, others: list[_Word], knowledge: WordKnowledge) -> list[int]:
    """The likest few, and of those equally alike the nearest."""
    content = word.tag.startswith(_CONTENT)
    ranked = sorted(
        (-max(_likeness(word.text, other.text, both, knowledge)), abs(place - n), n)
        for n, other in enumerate(others)
        if (both := content and other.tag.startswith(_CONTENT)) or word.text[0] == other.text[0]
    )
    return [n for score, _, n in ranked[:_MOST_PARTNERS] if -score >= _LEAST_SIMILARITY]


@lru_cache(maxsize=200_000)
def _likeness(
    first: str, second: str, content: bool, knowledge: WordKnowledge
) -> tuple[float, float]:
    """By meaning, and by spelling."""
    if first == second:
        return 1.0, 1.0
    spelling = 0.0
    if first[:3] == second[:3]:
        spelling = 1 - edit_distance(first, second) / max(len(first), len(second))
    if first[0] == second[0] and stem(first) == stem(second):
        return 0.9, spelling
    if not content:
        return 0.0, spelling
    if not _kin(first, knowledge).isdisjoint(knowledge.senses_of(second, _SENSES)):
        return 0.7, spelling
    return 0.7 * knowledge.similarity(first, second, _SENSES), spelling


@cache
def _kin(word: str, knowledge: WordKnowledge) -> set[str]:
    return knowledge.linked(word, "kin", _SENSES)


def _matched(word: _Word, other: _Word, entailment: bool, knowledge: WordKnowledge) -> Features:
    content = word.tag.startswith(_CONTENT) and other.tag.startswith(_CONTENT)
    meaning, spelling = _likeness(word.text, other.text, content, knowledge)
    found = {SIMILARITY: max(meaning, spelling / 2), "same word": 1.0 * (word.text == other.text)}
    found[f"both {word.tag}" if word.tag == other.tag else "tags differ"] = 1.0
    if entailment:
        return found | {"one negated": 1.0 * (word.negated != other.negated)}
    if word.kind and word.kind == other.kind:
        found[f"{'same' if word.text == other.text else 'other'} {word.kind}"] = 1.0
    return found | {"spelling": spelling}


def _edge(word: _Word, other: _Word, child: Features, head: Features, entailment: bool) -> Features:
    found: Features = {}
    for end in (child, head):
        weight = child[SIMILARITY] * head[SIMILARITY] / 2 if entailment else 0.5
        _add(found, {f"edge, {name}": value for name, value in end.items()}, weight)
    if not entailment:
        found[
            f"edge, both {word.label}" if word.label == other.label else "edge, labels differ"
        ] = 1.0
    return found


def _deleted(word: _Word) -> Features:
    return {f"delete {name}": 1.0 for name in ("a word", word.tag, word.kind) if name}


def _edge_deleted(word: _Word, never: bool) -> Features:
    return {} if never or word.head < 0 else {f"delete edge {word.label}": 1.0}


def _add(total: Features, features: Features, weight: float) -> None:
    for name, value in features.items():
        if value:
            total[name] = total.get(name, 0.0) + weight * value
