"""A wikifier for documents, in the usual stages: mentions, candidates, context and coherence."""

from collections import Counter
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.data import LinkedText
from latentnlp.data._linked import Link
from latentnlp.extraction.linking._assignments import fit_assignments, rankings
from latentnlp.extraction.linking._candidates import GROUPS, OF_MENTIONS, Candidates, Span, as_text
from latentnlp.extraction.linking._collective import choose_jointly
from latentnlp.extraction.linking._lexicon import AnchorLexicon
from latentnlp.kernels._arrays import Floats, Ints

STAGES = ("prior", "local", "two-pass", "beam", "exact")
_KIND = "wikifier"
_LOCAL = ("commonness", "share of popularity", *GROUPS["local"])
_GLOBAL = ("Jaccard", "relatedness")
_MOST_VOTERS = 200
_MOST_JOINT = 6000  # options
_PASSES = 10


class Wikifier:
    """Learns from a wiki's own links which page a phrase means, and whether to link it at all.

    The lexicon may have read the training pages: each is left out of it in turn. `candidates` is
    the most pages for a phrase. `coherence` weighs relatedness in the stages "beam" and "exact".
    """

    def __init__(
        self,
        lexicon: AnchorLexicon,
        *,
        candidates: int = 20,
        coherence: float = 1.0,
        C: float = 1.0,
        seed: int = 0,
    ) -> None:
        self.lexicon, self.candidates, self.coherence = lexicon, candidates, coherence
        self.C, self.seed = C, seed
        self._weights: dict[str, Floats] = {}

    def fit(self, pages: Iterable[LinkedText], linking: Iterable[LinkedText] | None = None) -> Self:
        """The choice of what to link is learned from `linking`, by default the same pages."""
        listed = list(pages)
        given = [
            self._candidates(x, [link[:2] for link in x.links]) for x in progress(listed, "pages")
        ]
        for stage, features in ("local", self._local), ("two-pass", self._global):
            examples = [y for x in given for y in rankings(features(x), x.offsets, x.gold)]
            size = len(_LOCAL) + len(_GLOBAL) * (stage != "local")
            self._weights[stage] = fit_assignments(examples, size, self.C, _PASSES, self.seed)[
                :size
            ]
        self._fit_linking(listed if linking is None else list(linking))
        return self

    def disambiguate(
        self, text: str | LinkedText, spans: Iterable[Span], stage: str = "two-pass"
    ) -> list[Link]:
        """A link for each of these spans of words that has any candidate.

        The stages are the commonest page ("prior"); the best in its "local" context; that with its
        relatedness to the local winners ("two-pass"); and the best choices taken together, by a
        "beam" or, for a few, by an "exact" integer program.
        """
        if stage not in STAGES:
            raise InputError.unknown("stage", stage, STAGES)
        found = self._candidates(text, spans)
        if stage in ("beam", "exact"):
            return found.links(self._jointly(found, 50 if stage == "beam" else None))
        return found.links(
            found.best(found.commonness if stage == "prior" else self._scores(found, stage))
        )

    def predict(self, texts: Iterable[str | LinkedText]) -> list[list[Link]]:
        """(start, stop, title) links that do not overlap, by the words of `LinkedText.of`."""
        if isinstance(texts, str):
            raise InputError("expected a list of texts, not one string")
        return [self._links(self._candidates(text, None)) for text in texts]

    @property
    def weights(self) -> dict[str, float]:
        """Those of the two-pass ranker."""
        return dict(zip((*_LOCAL, *_GLOBAL), self._fitted("two-pass").tolist(), strict=True))

    def save(self, path: str | PathLike[str]) -> None:
        """Everything but the lexicon."""
        settings = {name: getattr(self, name) for name in ("candidates", "coherence", "C", "seed")}
        save_model(path, _KIND, settings, self._weights)

    @classmethod
    def load(cls, path: str | PathLike[str], lexicon: AnchorLexicon) -> Self:
        with open_model(path, _KIND) as (settings, arrays):
            wikifier = cls(lexicon, **settings)
            wikifier._weights = {name: arrays[name] for name in ("local", "two-pass", "linking")}
        return wikifier

    def _fit_linking(self, pages: Sequence[LinkedText]) -> None:
        """A page links only a name's first mention, so any mention of a linked page is right."""
        from sklearn.linear_model import LogisticRegression

        rows, right, keys = [], list[bool](), list[tuple[int, str]]()
        for number, page in enumerate(progress(pages, "linking")):
            chosen, features = self._decisions(found := self._candidates(page, None))
            titles, linked = [found.titles[n] for n in chosen], page.entities
            rows.append(features)
            right += [title in linked for title in titles]
            keys += [(number, title) for title in titles]
        if len(set(right)) < 2:
            raise InputError(
                "the pages need links that other pages also make, and phrases that are not links"
            )
        table, shares = np.vstack(rows), Counter(keys)
        model = LogisticRegression(solver="newton-cholesky", tol=1e-8).fit(
            table, right, [1 / shares[x] for x in keys]
        )
        weights = model.coef_[0].round(4)
        scores = (table * weights).sum(1)
        order = list({keys[n]: n for n in np.argsort(scores, kind="stable")}.values())
        order.sort(key=lambda n: -scores[n])
        wanted = sum(len(page.entities) for page in pages)
        f1 = np.cumsum(np.array(right)[order]) / (np.arange(1, len(order) + 1) + wanted)
        self._weights["linking"] = np.append(weights, scores[order[f1.argmax()]] - 1e-6)

    def _links(self, found: Candidates) -> list[Link]:
        (chosen, features), weights = self._decisions(found), self._fitted("linking")
        scores, taken, links = (features * weights[:-1]).sum(1), set[int](), []
        for n in np.argsort(-scores.round(9), kind="stable")[: np.sum(scores > weights[-1])]:
            if taken.isdisjoint(words := range(*found.spans[n])):
                taken.update(words)
                links += found.links([chosen[n]])
        return sorted(links)

    def _decisions(self, found: Candidates) -> tuple[Ints, Floats]:
        features = self._global(found)
        chosen = found.best((features * self._fitted("two-pass")).sum(1))
        return chosen, np.column_stack([features, found.columns([*OF_MENTIONS, "popularity"])])[
            chosen
        ]

    def _candidates(self, text: str | LinkedText, spans: Iterable[Span] | None) -> Candidates:
        return Candidates(self.lexicon, as_text(text), self.candidates, spans)

    def _scores(self, found: Candidates, stage: str) -> Floats:
        return (
            (self._local if stage == "local" else self._global)(found) * self._fitted(stage)
        ).sum(1)

    def _local(self, found: Candidates) -> Floats:
        return found.columns(_LOCAL)

    def _global(self, found: Candidates) -> Floats:
        """Also the mean likeness to the local winners of other phrases, by link probability."""
        winners, chances = (
            found.best(self._scores(found, "local")),
            found.columns(["link probability"])[:, 0],
        )
        ranked = sorted(range(len(winners)), key=lambda n: -chances[winners[n]])
        voters = dict(list({found.phrases[n]: winners[n] for n in ranked}.items())[:_MOST_VOTERS])
        titles, places = np.unique(np.array(found.titles, str), return_inverse=True)
        tables = found.lexicon.relatedness(
            titles.tolist(), [found.titles[n] for n in voters.values()]
        )
        others = np.array(found.phrases, str)[found.owners, None] != np.array(list(voters), str)
        weights = others * chances[list(voters.values())]
        means = [(x[places] * weights).sum(1) / np.maximum(weights.sum(1), 1e-9) for x in tables]
        return np.column_stack([self._local(found), *means])

    def _jointly(self, found: Candidates, beam: int | None) -> Ints:
        if len(found.titles) > _MOST_JOINT:
            raise InputError(
                f"{len(found.titles):,} candidates are too many; the most is {_MOST_JOINT:,}"
            )
        phrases = np.array(found.phrases, str)[found.owners]
        pairs = found.lexicon.relatedness(found.titles, found.titles)[1] * (
            phrases[:, None] != phrases
        )
        weight = self.coherence / max(len(found.spans) - 1, 1)
        return choose_jointly(
            self._scores(found, "local"), found.offsets, weight * pairs, beam=beam
        )

    def _fitted(self, stage: str) -> Floats:
        if stage not in self._weights:
            raise InputError("the wikifier must be fitted first")
        return self._weights[stage]
