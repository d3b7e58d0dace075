"""Features of how well two questions paraphrase each other."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import exp, prod

import numpy as np
from rapidfuzz.distance import Levenshtein

from latentnlp.core._named_features import Named
from latentnlp.core._stems import stem
from latentnlp.data import WordKnowledge
from latentnlp.kernels._arrays import Floats
from latentnlp.semantic_parsing.knowledge._questions import Words, split, tagged
from latentnlp.translation import Aligner, phrase_pairs

_LONGEST = 5
# About that of raw word vectors. At 1, their features are too faint for the step of the others.
_VECTOR_LENGTH = 5.0
Span = tuple[int, int]


def paraphrase_table(pairs: Iterable[tuple[str, str]]) -> dict[str, set[str]]:
    """For each phrase of up to five lemmas, those that it is aligned with in these paraphrases."""
    listed = list(pairs)
    sides = ([x.lemmas for x in tagged([split(pair[n]) for pair in listed])] for n in range(2))
    texts = list(zip(*sides, strict=True))
    table: dict[str, set[str]] = {}
    for (first, second), links in zip(
        texts, Aligner().fit_predict(texts, "grow-diag"), strict=True
    ):
        for ours, theirs in phrase_pairs(links, len(first), len(second), _LONGEST):
            one, other = (
                " ".join(first[ours.start : ours.stop]),
                " ".join(second[theirs.start : theirs.stop]),
            )
            table.setdefault(one, set()).add(other)
            table.setdefault(other, set()).add(one)
    return table


class Associations:
    """One question's links with any wording. They may overlap, and none is chosen."""

    def __init__(
        self, question: Words, table: Mapping[str, Collection[str]], knowledge: WordKnowledge
    ) -> None:
        self._question, self._knowledge = question, knowledge
        self._spans: dict[str, list[Span]] = {}
        for span in _spans(len(question.words)):
            for other in table.get(" ".join(question.lemmas[slice(*span)]), ()):
                self._spans.setdefault(other, []).append(span)
        self._links: dict[tuple[Sequence[str], Sequence[str]], dict[Span, Named]] = {}

    def links(self, wording: Words) -> Iterator[tuple[Span, Span, Named]]:
        for start, stop in _spans(len(wording.words)):
            lemmas = wording.lemmas[start:stop]
            if stop == start + 1 or " ".join(lemmas) in self._spans:
                key = lemmas, wording.tags[start:stop]
                if key not in self._links:
                    self._links[key] = self._linked(*key)
                for span, features in self._links[key].items():
                    yield span, (start, stop), features

    def features(self, wording: Words) -> Named:
        found, linked = list[tuple[str, float]](), (set[int](), set[int]())
        for ours, theirs, features in self.links(wording):
            found += features
            linked[0].update(range(*ours))
            linked[1].update(range(*theirs))
        for side, text, used in zip(
            ("question", "wording"), (self._question, wording), linked, strict=True
        ):
            lost = (
                x
                for n in range(len(text.words))
                if n not in used
                for x in (text.lemmas[n], text.tags[n])
            )
            found += [(f"association:{side} drops {x}", 1.0) for x in lost]
        return found

    def _linked(self, lemmas: Sequence[str], tags: Sequence[str]) -> dict[Span, Named]:
        question, phrase, found = self._question, " ".join(lemmas), {}
        listed = self._spans.get(phrase, [])
        singles = [(n, n + 1) for n in range(len(question.words)) if len(lemmas) == 1]
        for start, stop in dict.fromkeys(listed + singles):
            own, own_tags = " ".join(question.lemmas[start:stop]), question.tags[start:stop]
            tests = {"same lemma": own == phrase, "same tag": own_tags == tags}
            if own != phrase and (start, stop) in singles:
                senses, theirs = (
                    self._knowledge.senses_of(own),
                    set(self._knowledge.senses_of(phrase)),
                )
                kin = self._knowledge.linked(own, "kin")
                tests["derivation"] = stem(own) == stem(phrase) or not theirs.isdisjoint(kin)
                tests["synonyms"] = not theirs.isdisjoint(senses)
            if (start, stop) in listed or any(x for name, x in tests.items() if name != "synonyms"):
                names = [f"{own} = {phrase}", f"{' '.join(own_tags)} = {' '.join(tags)}"]
                names += [name for name, holds in tests.items() if holds]
                found[start, stop] = [(f"association:{name}", 1.0) for name in names]
        return dict(found)


def content_words(text: Words) -> list[str]:
    """Nouns, verbs and adjectives."""
    return [
        word
        for word, tag in zip(text.words, text.tags, strict=True)
        if tag[:2] in ("NN", "VB", "JJ")
    ]


def word_vectors(words: Sequence[str], knowledge: WordKnowledge) -> Floats:
    return _VECTOR_LENGTH * knowledge.vectors(words)


def mean_vectors(texts: Sequence[Words], knowledge: WordKnowledge) -> Floats:
    words = list(map(content_words, texts))
    sizes = np.array(list(map(len, words)))
    rows = word_vectors([word for own in words for word in own], knowledge)
    sums = np.zeros((len(texts), rows.shape[1]))
    np.add.at(sums, np.arange(len(texts)).repeat(sizes), rows)
    return sums / np.maximum(sizes, 1)[:, None]


def jaccard(question: Words, wording: Words) -> Named:
    ours, theirs = set(question.words), set(wording.words)
    return [("jaccard:", len(ours & theirs) / len(ours | theirs))]


def edit(question: Words, wording: Words) -> Named:
    return [("edit:", Levenshtein.distance(question.words, wording.words))]


def overlaps(question: Words, wording: Words) -> Named:
    """After Wan et al. (2006): precision, recall, F and BLEU both ways, of words and of lemmas,
    and three of length."""
    values = []
    for ours, theirs in ((question.words, wording.words), (question.lemmas, wording.lemmas)):
        shared = [(_grams(ours, n) & _grams(theirs, n)).total() for n in range(1, 5)]
        values.append(2 * shared[0] / (len(ours) + len(theirs)))
        for own, other in ((len(ours), len(theirs)), (len(theirs), len(ours))):
            precision = prod((x + 1) / (max(own - n, 0) + 1) for n, x in enumerate(shared)) ** 0.25
            values += [shared[0] / own, precision * exp(min(1 - other / own, 0))]
    gap = len(question.words) - len(wording.words)
    values += [gap, abs(gap), gap / len(question.words)]
    return [(f"overlaps:{n}", value) for n, value in enumerate(values)]


def _grams(words: Sequence[str], size: int) -> Counter[tuple[str, ...]]:
    return Counter(zip(*(words[n:] for n in range(size)), strict=False))


def _spans(size: int) -> list[Span]:
    return [(i, j) for i in range(size) for j in range(i + 1, min(i + _LONGEST, size) + 1)]
