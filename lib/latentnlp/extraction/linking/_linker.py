"""The linker of Guo et al. (2013), which decides at once whether to link and to what."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from typing import Self, TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._saving import open_model, save_model
from latentnlp.data import LinkedText
from latentnlp.data._linked import Link
from latentnlp.extraction.linking._assignments import Choices, fit_assignments, rankings
from latentnlp.extraction.linking._candidates import GROUPS, OF_MENTIONS, Candidates, as_text
from latentnlp.extraction.linking._lexicon import AnchorLexicon
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.metrics import link_counts, precision_recall

Texts: TypeAlias = Iterable[str | LinkedText]

LONGEST_MESSAGE = 500  # words
_KIND = "message linker"
_FIRST_ORDER = ("base", "capitals", "popularity", "case", "types", "tf-idf")
_FEATURES = (*_FIRST_ORDER, "cohesion", "pairs")
_SETTINGS = ("features", "pipeline", "C", "beam", "passes", "seed")
_REMEMBERED = 20_000  # messages
_NEAR_THE_TOP = 0.7  # of the most votes, for a title to stay in the running


class MessageLinker:
    """Links the names in short texts, by a structural SVM.

    - `features`: any of "base", "capitals", "popularity", "case", "types", "tf-idf", "cohesion",
      and "pairs", which needs a `beam`.
    - `contexts`: words that go before and after each type of name, from `mine_contexts`.
    - `pipeline`: first decide what is a name, from the phrase alone, and only then what it names.

    The lexicon may have read the training texts: each is left out of it in turn.
    """

    def __init__(
        self,
        lexicon: AnchorLexicon,
        features: Iterable[str] = (*_FIRST_ORDER, "cohesion"),
        *,
        contexts: Mapping[str, Collection[str]] | None = None,
        pipeline: bool = False,
        C: float = 10.0,
        beam: int = 50,
        passes: int = 15,
        seed: int = 0,
    ) -> None:
        self.lexicon, self.features, self.contexts = lexicon, list(features), contexts or {}
        if unknown := [name for name in self.features if name not in _FEATURES]:
            raise InputError.unknown("feature", unknown[0], _FEATURES)
        self.pipeline, self.C, self.beam, self.passes, self.seed = pipeline, C, beam, passes, seed
        self._columns = [name for group in self.features for name in GROUPS.get(group, ())]
        self._weights: list[Floats] = []

    def fit(self, texts: Iterable[LinkedText]) -> Self:
        found = [x for x in (candidates(self.lexicon, text) for text in texts) if x.spans]
        if not any((x.gold >= 0).any() for x in found):
            raise InputError("none of the training links is in the lexicon")
        stages = [list(map(self._choices, found))]
        if self.pipeline:
            stages = [
                list(map(self._detection, found)),
                [y for x in stages[0] for y in rankings(*x[:3])],
            ]
        settings = len(self._names()), self.C, self.passes, self.seed, self.beam
        self._weights = [fit_assignments(examples, *settings) for examples in stages]
        return self

    def predict(self, texts: Texts) -> list[list[Link]]:
        """(start, stop, title) links, by the words of `LinkedText.of`. They may overlap."""
        if isinstance(texts, str) or not self._weights:
            raise InputError("expected a fitted linker, and a list of texts")
        return [
            x.links(self._chosen(x)) for x in (candidates(self.lexicon, text) for text in texts)
        ]

    def mine_contexts(
        self, texts: Texts, share: float = 0.005, least: int = 1000
    ) -> dict[str, list[str]]:
        """Link unlabelled texts, and list under "before person" and the like the words that are
        next to such a link in over `share` of their over `least` occurrences, the surest first."""
        listed, seen, beside = list(map(as_text, texts)), Counter[str](), Counter[tuple[str, str]]()
        for text, links in zip(listed, self.predict(listed), strict=True):
            seen.update(map(str.lower, text.words))
            beside.update({x for link in links for x in self._sides(text, *link)})
        found: dict[str, list[str]] = {}
        for side, word in sorted(beside, key=lambda x: (-beside[x] / seen[x[1]], x)):
            if seen[word] > least and beside[side, word] > share * seen[word]:
                found.setdefault(side, []).append(word)
        return dict(sorted(found.items()))

    @property
    def weights(self) -> dict[str, float]:
        """Those of the joint model, or of a pipeline's second stage."""
        pairs = [
            f"pairs: {x}" for x in ("Jaccard", "commonness", "capital rate", "link probability")
        ]
        names = [*self._names(), "no link", *pairs * ("pairs" in self.features)]
        return dict(zip(names, self._weights[-1].tolist() if self._weights else [], strict=False))

    def save(self, path: str | PathLike[str]) -> None:
        """Everything but the lexicon, which may therefore grow."""
        settings = {name: getattr(self, name) for name in _SETTINGS}
        contexts = {side: list(words) for side, words in self.contexts.items()}
        save_model(
            path,
            _KIND,
            settings | {"contexts": contexts},
            {str(n): x for n, x in enumerate(self._weights)},
        )

    @classmethod
    def load(cls, path: str | PathLike[str], lexicon: AnchorLexicon) -> Self:
        with open_model(path, _KIND) as (settings, arrays):
            linker = cls(lexicon, **settings)
            linker._weights = [arrays[str(n)] for n in range(1 + linker.pipeline)]
        return linker

    def _names(self) -> list[str]:
        return [
            *self._columns,
            *["cohesion"] * ("cohesion" in self.features),
            *["context"] * bool(self.contexts),
        ]

    def _chosen(self, found: Candidates) -> Ints:
        choices = self._choices(found)
        if not self.pipeline:
            return choices.best(self._weights[0], self.beam)
        ranked = choices._replace(may_abstain=False).best(self._weights[1])
        return ranked[self._detection(found).best(self._weights[0]) >= 0]

    def _choices(self, found: Candidates) -> Choices:
        columns = [
            found.columns(self._columns),
            *([found.cohesion] if "cohesion" in self.features else []),
        ]
        if self.contexts:
            sides = (
                self._sides(found.text, *link) for link in found.links(range(len(found.titles)))
            )
            cued = [any(word in self.contexts.get(side, ()) for side, word in own) for own in sides]
            columns.append(found.columns(["capitalised"])[:, 0] * cued)
        pairs = found.pair_features if "pairs" in self.features and not self.pipeline else None
        return Choices(np.column_stack(columns), found.offsets, found.gold, pairs)

    def _detection(self, found: Candidates) -> Choices:
        features = found.columns(x for x in self._columns if x in OF_MENTIONS)[found.offsets[:-1]]
        places = np.arange(len(features) + 1)
        return Choices(features, places, np.where(found.gold >= 0, places[:-1], -1))

    def _sides(self, text: LinkedText, start: int, stop: int, title: str) -> list[tuple[str, str]]:
        kind, places = self.lexicon.type(title), {"before": start - 1, "after": stop}
        return [
            (f"{side} {kind}", text.words[n].lower())
            for side, n in places.items()
            if kind and 0 <= n < len(text.words)
        ]


class ThresholdLinker:
    """Links a phrase if its score passes a threshold, which `fit` sets for the best F1.

    - "commonest": its commonest page, scored by link probability.
    - "capitals": the same, for capitalised phrases alone.
    - "votes": after TagMe, the commonest of the pages that the other phrases vote for most, scored
      by the mean of link probability and cohesion.
    """

    def __init__(self, lexicon: AnchorLexicon, rule: str = "commonest") -> None:
        if rule not in (rules := ("commonest", "capitals", "votes")):
            raise InputError.unknown("rule", rule, rules)
        self.lexicon, self.rule, self.threshold = lexicon, rule, 0.0

    def fit(self, texts: Iterable[LinkedText]) -> Self:
        listed = list(texts)
        scored = list(map(self._scored, listed))

        def f1(threshold: float) -> float:
            links = ([link for link, score in own if score > threshold] for own in scored)
            return precision_recall(*link_counts(links, [x.entities for x in listed]).sum(0)).f1

        self.threshold = max((n / 100 for n in range(100)), key=f1)
        return self

    def predict(self, texts: Texts) -> list[list[Link]]:
        return [[link for link, score in self._scored(x) if score > self.threshold] for x in texts]

    def _scored(self, text: str | LinkedText) -> list[tuple[Link, float]]:
        found = candidates(self.lexicon, text)
        chosen, (scores, capitalised) = (
            found.offsets[:-1],
            found.columns(["link probability", "capitalised"]).T,
        )
        if self.rule == "votes":
            most = found.votes[found.best(found.votes)][found.owners]
            chosen = found.best(found.commonness * (found.votes >= _NEAR_THE_TOP * most))
            related = self.lexicon.without(found.text).relatedness(
                found.titles, [found.titles[n] for n in chosen]
            )[1]
            others = found.owners[:, None] != np.arange(len(chosen))
            scores = (scores + (related * others).sum(1) / max(len(chosen) - 1, 1)) / 2
        elif self.rule == "capitals":
            scores = scores * capitalised
        return list(zip(found.links(chosen), scores[chosen].tolist(), strict=True))


def candidates(lexicon: AnchorLexicon, message: str | LinkedText) -> Candidates:
    """The lexicon keeps them, so that linkers which share it share the work."""
    text, known = as_text(message), lexicon._messages
    if len(text.words) > LONGEST_MESSAGE:
        cause = f"{len(text.words):,} words, and the most is {LONGEST_MESSAGE}"
        raise InputError(f"a message has {cause}. Use Wikifier for documents")
    if text not in known:
        if len(known) >= _REMEMBERED:
            known.clear()
        known[text] = Candidates(lexicon, text)
    return known[text]
