"""Feature templates such as "word[0] shape[-1]", and the columns of a matrix for what they find."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core._errors import InputError
from latentnlp.kernels import _hashing
from latentnlp.kernels._arrays import Ints, Keys

_ATOM = re.compile(r"(\w+)(?:\[([^][\s]+)\])?")
_RANGE = re.compile(r"\[(-?\d+)\.\.(-?\d+)\]")


class Templates:
    """Each template is a conjunction of atoms, with spaces between them.

    `attribute[place]` is an attribute of the token at a place, and a bare name is a number, such
    as a distance. "bias" always fires. `word[1..4]` is a bag: four features under one name.
    """

    def __init__(self, texts: Iterable[str], places: Sequence[str] | None = None) -> None:
        if isinstance(texts, str) or not (listed := list(texts)):
            raise InputError("templates must be a list of strings, and not empty")
        self.texts = listed
        expanded = [(text, _atoms(each)) for text in listed for each in _unbagged(text)]
        atoms = list(dict.fromkeys(atom for _, parts in expanded for atom in parts))
        self.places = list(places or dict.fromkeys(place for place, _ in atoms))
        self.attributes = list(dict.fromkeys(name for _, name in atoms if name))
        self.token_places = {place for place, name in atoms if name}
        for place, _ in atoms:
            if place not in self.places:
                raise InputError.unknown("place in a template", place, self.places)
        sources = [
            (self.places.index(place), self.attributes.index(name) if name else -1)
            for place, name in atoms
        ]
        table = np.full((len(expanded), max(len(parts) for _, parts in expanded)), -1)
        for row, (_, parts) in zip(table, expanded, strict=True):
            row[: len(parts)] = [atoms.index(atom) for atom in parts]
        seeds = _hashing.hashed([text for text, _ in expanded])
        self.recipe = np.array(sources, np.int64).reshape(-1, 2), table, seeds

    def __len__(self) -> int:
        return len(self.recipe[1])

    def table(self, tokens: int, attribute: Callable[[str], Keys]) -> Keys:
        """(tokens + 1, attributes). The last row, place -1, is what lies outside a sentence."""
        table = np.zeros((tokens + 1, len(self.attributes)), np.uint64)
        for column, name in enumerate(self.attributes):
            table[:-1, column] = attribute(name)
        return table

    def keys(self, places: Ints, table: Keys) -> Keys:
        """(rows, templates), from each row's places, in the order of `self.places`."""
        rows = np.ascontiguousarray(places, np.int64)
        tokens = rows[:, [name in self.token_places for name in self.places]]
        if tokens.min(initial=0) < -1 or tokens.max(initial=0) >= len(table):
            raise InputError("a template asks for an attribute of something that is not a token")
        return _hashing.conjoined(rows, table, self.recipe)


class FeatureIndex:
    """Gives a column to each distinct key, in order of first appearance."""

    def __init__(self, keys: Keys, least: int = 1) -> None:
        """Keys that occur fewer than `least` times get none."""
        flat = np.ascontiguousarray(keys, np.uint64).ravel()
        self.keys, self.slots = _hashing.distinct(flat)
        if least > 1:
            counts = np.bincount(_hashing.positions(flat, self.slots, self.keys))
            self.keys, self.slots = _hashing.distinct(self.keys[counts >= least])

    def __len__(self) -> int:
        return len(self.keys)

    def matrix(self, keys: Keys, offsets: Ints | None = None) -> csr_array:
        """A one for each known key. The rows are those of `keys`, or lie between the `offsets`."""
        rows = np.arange(len(keys) + 1) * keys.shape[1] if offsets is None else offsets
        columns, bounds = _hashing.known_rows(keys.ravel(), rows, self.slots, self.keys)
        return csr_array((np.ones(len(columns)), columns, bounds), (len(rows) - 1, len(self)))


def _unbagged(text: str) -> list[str]:
    if not (match := _RANGE.search(text)):
        return [text]
    if int(match[1]) > int(match[2]):
        raise InputError(f"the range in the template {text!r} is empty")
    return [text.replace(match[0], f"[{n}]") for n in range(int(match[1]), int(match[2]) + 1)]


def _atoms(text: str) -> list[tuple[str, str]]:
    """Pairs of a place and an attribute, which is empty for a number."""
    matches = [_ATOM.fullmatch(part) for part in text.split() if part != "bias"]
    if not all(matches):
        raise InputError(f"the template {text!r} is not of the form 'word[0] shape[-1]'")
    return [(m[2], m[1]) if m[2] else (m[1], "") for m in matches if m]
