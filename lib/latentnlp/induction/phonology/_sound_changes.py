"""Learning how words change along a family tree, by Monte Carlo EM."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._phonemes import natural_class, phonemes
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.induction.phonology._edits import NOTHING, Tables, derivations, estimated
from latentnlp.induction.phonology._family import Family
from latentnlp.induction.phonology._gibbs import History, Search
from latentnlp.kernels._arrays import Floats, Ints

_Word: TypeAlias = tuple[str, ...]
_Set: TypeAlias = Mapping[str, str | Sequence[str] | None]

_KIND = "model of sound change"
_SETTINGS = "tree iterations sweeps classes pairs language_model drift prune seed".split()
_LONGEST, _MOST_PHONEMES = 40, 250
_ROOT_SMOOTHING = 0.1
_SETTLING_SWEEPS = 10
_TYPICAL = 0.9  # a context is named if it has this share of a change's uses


class SoundChange(NamedTuple):
    """`old` becomes `new`: no phoneme, one, or two with a space between.

    `share` is of all the old phoneme's occurrences. `left` and `right` are the classes that nearly
    always stand beside it when it changes, with "#" for the word's edge, or else are empty.
    """

    old: str
    new: str
    left: str
    right: str
    uses: float
    share: float


class WordHistory(NamedTuple):
    """A word, the (old, new) edits that made it from its parent, and what became of it."""

    language: str
    word: tuple[str, ...]
    edits: list[tuple[str, str]]
    children: list["WordHistory"]

    def outline(self) -> tuple[str, list[Any]]:
        """For `viz.draw_tree`."""
        own = f"{self.language} /{''.join(self.word)}/", [x.outline() for x in self.children]
        changes = ", ".join(f"{old} → {new.replace(' ', '') or 'Ø'}" for old, new in self.edits)
        return (changes, [own]) if changes else own


class SoundChangeModel:
    """Each branch of a `tree` rewrites each phoneme, given the classes of its two neighbours.

    The tree is in Newick's notation, as "((it,(es,pt)ib)vl)la", and any language may be hidden. A
    set of cognates maps some of the languages to words, as text or as lists of phonemes.

    A phoneme becomes nothing, one phoneme, or itself beside another; with `pairs`, any two.
    `classes` overrides the class of any phoneme. Each of the `iterations` averages so many
    `sweeps`. The sampler keeps related places in a set's words within `drift` phonemes of each
    other, and drops moves whose rough chance is under `prune`.
    """

    def __init__(
        self,
        tree: str,
        *,
        iterations: int = 15,
        sweeps: int = 3,
        classes: Mapping[str, str] | None = None,
        pairs: bool = False,
        language_model: bool = True,
        drift: float = 3.0,
        prune: float = 1e-7,
        seed: int = 0,
    ) -> None:
        if iterations < 1 or sweeps < 1 or not drift > 0 or not 0 <= prune < 1:
            raise InputError("iterations, sweeps and drift must be above 0, and prune under 1")
        self.tree, self.iterations, self.sweeps, self.seed = tree, iterations, sweeps, seed
        self.classes = dict(
            zip(phonemes(list(classes or ())), (classes or {}).values(), strict=True)
        )
        self.pairs, self.language_model, self.drift, self.prune = (
            pairs,
            language_model,
            drift,
            prune,
        )
        self.unreachable = 0  # the sets that the last E-step had to leave out
        self._family, self._phonemes = Family(tree), Vocabulary(())
        self._edits, self._counts = np.empty((0, 6), np.int64), np.empty(0)
        self._root_pairs = np.empty((0, 2), np.int64)

    @property
    def languages(self) -> list[str]:
        """Those of the tree, with parents before their children."""
        return list(self._family.names)

    def fit(self, sets: Iterable[_Set]) -> Self:
        listed = list(sets)
        self._check_names(listed)
        observed = self._observed(listed)
        self._phonemes = self._alphabet(observed, ())
        self._edits, self._counts = self._edits[:0], self._counts[:0]
        # With no word of the root, its descendants are the best guide to what one looks like.
        roots = [x[0] for x in observed if 0 in x] or [w for x in observed for w in x.values()]
        chain = np.concatenate([np.append(self._phonemes.encode(word), NOTHING) for word in roots])
        self._root_pairs = np.c_[np.roll(chain, 1), chain]
        search, _, histories = self._started(observed)
        for _ in progress(range(self.iterations), "Monte Carlo EM"):
            found = []
            for _ in range(self.sweeps):
                self.unreachable = 0
                for history in histories:
                    history.sweep(search)
                    found += (edits := history.edits(search.tables))
                    self.unreachable += not edits and len(history.words) > 1
            if not found:
                raise InputError("no set has words in two languages that the edits can relate")
            self._edits, counts = _summed(*map(np.concatenate, zip(*found, strict=True)))
            self._counts = counts / self.sweeps
            search = search._replace(tables=self._tables(self._phonemes))
        return self

    def predict(self, sets: Iterable[_Set]) -> list[dict[str, tuple[str, ...]]]:
        """Each set with a word for every language. If the edits cannot reach one, it is a copy."""
        found = []
        for history in self.histories(sets):
            words, waiting = {}, [history]
            while waiting:
                node = waiting.pop()
                words[node.language] = node.word
                waiting += node.children[::-1]
            found.append(words)
        return found

    def histories(self, sets: Iterable[_Set]) -> list[WordHistory]:
        """The same predictions as trees, with the likeliest edits on each branch."""
        search, alphabet, histories = self._started(self._observed(sets))

        def tree(history: History, node: int) -> WordHistory:
            rows = history.derived(search.tables, node, best=True)[1].tolist() if node else []
            edits = [(_text(alphabet, row[1:2]), _text(alphabet, row[4:])) for row in rows]
            return WordHistory(
                self._family.names[node],
                tuple(alphabet.words[phoneme] for phoneme in history.words[node]),
                [(old, new) for old, new in edits if old != new],
                [tree(history, child) for child in self._family.children[node]],
            )

        for history in progress(histories, "Reconstructing"):
            history.settle(search, _SETTLING_SWEEPS)
            history.complete(search)
        return [tree(history, 0) for history in histories]

    def log_likelihoods(self, sets: Iterable[_Set], sweeps: int = _SETTLING_SWEEPS) -> Floats:
        """Of each set's words, or minus infinity if the edits cannot reach them.

        With two hidden words or more it is Chib's estimate, from so many sweeps.
        """
        search, _, histories = self._started(self._observed(sets))
        return np.array([x.log_likelihood(search, sweeps) for x in progress(histories, "Scoring")])

    def log_probability(
        self, language: str, parent: str | Sequence[str], word: str | Sequence[str]
    ) -> float:
        """Of this language's having `word` where its parent has `parent`, over all derivations."""
        words = dict(enumerate(map(phonemes, (parent, word))))
        alphabet = self._alphabet([words], self._fitted().words)
        old, new = map(alphabet.encode, words.values())
        return derivations(self._tables(alphabet), self._branch(language), old, new, False)[0]

    def changes(self, language: str) -> list[SoundChange]:
        """The changes from this language's parent in the last E-step, commonest first."""
        alphabet, own = self._fitted(), self._edits[:, 0] == self._branch(language)
        classes, totals = self._classes(alphabet).words, defaultdict[str, float](float)
        contexts = defaultdict[tuple[str, str], list[Counter[str]]](lambda: [Counter(), Counter()])
        for row, uses in zip(self._edits[own].tolist(), self._counts[own].tolist(), strict=True):
            old, new = _text(alphabet, row[1:2]), _text(alphabet, row[4:])
            totals[old] += uses
            for side, kind in zip(contexts[old, new], row[2:4], strict=True):
                side[classes[kind]] += uses
        found = []
        for (old, new), sides in contexts.items():
            uses = sides[0].total()
            left, right = ("".join(c for c, n in x.items() if n >= _TYPICAL * uses) for x in sides)
            found += [SoundChange(old, new, left, right, uses, uses / totals[old])] * (old != new)
        return sorted(found, key=lambda change: (-round(change.uses, 6), change))

    def save(self, path: str | PathLike[str]) -> None:
        settings = {name: getattr(self, name) for name in _SETTINGS}
        # With every class written out, the file does not depend on the built-in table.
        settings["classes"] = self.classes | {x: self._class_of(x) for x in self._fitted().words}
        arrays = {"edits": self._edits, "counts": self._counts, "root_pairs": self._root_pairs}
        save_model(path, _KIND, {"settings": settings, "phonemes": self._phonemes.words}, arrays)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls(**metadata["settings"])
            model._phonemes, model._root_pairs = (
                Vocabulary(metadata["phonemes"]),
                arrays["root_pairs"],
            )
            model._edits, model._counts = arrays["edits"], arrays["counts"]
            model._tables(model._phonemes)
        return model

    def _check_names(self, sets: list[_Set]) -> None:
        given = {name for words in sets for name in words}
        folded = {name.casefold() for name in given}
        for name, children in zip(self._family.names, self._family.children, strict=True):
            if sets and name not in given and (not children or name.casefold() in folded):
                raise InputError.unknown("language", name, given)

    def _observed(self, sets: Iterable[_Set]) -> list[dict[int, _Word]]:
        found = []
        for number, words in enumerate(sets, 1):
            if not isinstance(words, Mapping):
                raise InputError("expected a list of sets, each a dictionary from language to word")
            given = (_cleaned(words.get(name)) for name in self._family.names)
            found.append({node: word for node, word in enumerate(given) if word})
            if not found[-1]:
                raise InputError(f"set {number} has no word in any language of the tree")
            if max(map(len, found[-1].values())) > _LONGEST:
                raise InputError(f"set {number} has a word of over {_LONGEST} phonemes")
        return found

    def _alphabet(self, observed: list[dict[int, _Word]], known: Sequence[str]) -> Vocabulary:
        """New phonemes go last, so that the stored numbers stay true."""
        met = {phoneme for words in observed for word in words.values() for phoneme in word}
        if not 0 < len(alphabet := Vocabulary([*known, *sorted(met)])) <= _MOST_PHONEMES:
            raise InputError(f"there must be 1 to {_MOST_PHONEMES} phonemes, not {len(alphabet)}")
        return alphabet

    def _started(
        self, observed: list[dict[int, _Word]]
    ) -> tuple[Search, Vocabulary, list[History]]:
        alphabet = self._alphabet(observed, self._fitted().words)
        random = np.random.default_rng(self.seed)
        encoded = ({node: alphabet.encode(word) for node, word in x.items()} for x in observed)
        search = Search(self._tables(alphabet), float(self.drift), float(self.prune), random)
        return search, alphabet, [History(self._family, words, random) for words in encoded]

    def _tables(self, alphabet: Vocabulary) -> Tables:
        names = self._classes(alphabet)
        classes = names.encode(map(self._class_of, alphabet.words))
        roots = np.full((len(names), len(alphabet) + 1), _ROOT_SMOOTHING)
        if self.language_model:
            last, following = self._root_pairs.T
            np.add.at(roots, (np.append(classes, 0)[last], following), 1)
        roots /= roots.cumsum(1)[:, -1:]
        branches = len(self._family.names)
        return estimated(classes, roots, branches, self._edits, self._counts, bool(self.pairs))

    def _class_of(self, phoneme: str) -> str:
        return self.classes.get(phoneme) or natural_class(phoneme)

    def _classes(self, alphabet: Vocabulary) -> Vocabulary:
        return Vocabulary(["#", *map(self._class_of, alphabet.words)])

    def _branch(self, language: str) -> int:
        if language not in self._family.names[1:]:
            raise InputError.unknown("descendant language", language, self._family.names[1:])
        return self._family.names.index(language)

    def _fitted(self) -> Vocabulary:
        if not len(self._phonemes):
            raise InputError(f"the {_KIND} is not trained: call fit first")
        return self._phonemes


def _cleaned(word: str | Sequence[str] | float | None) -> _Word:
    """A gap in a data frame is NaN."""
    return () if word is None or isinstance(word, float) else phonemes(word)


def _text(alphabet: Vocabulary, numbers: list[int]) -> str:
    return " ".join(alphabet.words[number] for number in numbers if number != NOTHING)


def _summed(edits: Ints, counts: Floats) -> tuple[Ints, Floats]:
    keys = np.ravel_multi_index(tuple(edits.T + 1), tuple(edits.max(0, initial=0) + 2))
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return edits[first], np.bincount(numbers, counts).astype(np.float64)
