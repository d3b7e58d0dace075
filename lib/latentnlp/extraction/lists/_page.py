"""A page's candidate lists, with their features."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from latentnlp.extraction.lists._features import Measure, measures
from latentnlp.extraction.lists._predicates import Nodes, nodes_of, paths_of, selections, xpath
from latentnlp.kernels._arrays import Bools, Keys
from latentnlp.kernels._hashing import distinct, hashed, positions
from latentnlp.tagging import Tagger

_SUFFIX = 5
_ODD = np.uint64(0xD6E8FEB86659FD93)


class Page:
    """`lists` are the texts of each different set of nodes that some path selects.

    `paths` counts those paths. A `tagger` must be the one that the extractor was trained with.
    """

    def __init__(self, html: str, tagger: Tagger | None = None) -> None:
        self._html, self._tagger = html, tagger
        self._selections = selections(self._nodes)
        self.lists = [tuple(self._nodes.texts[n] for n in x.nodes) for x in self._selections]
        self.paths = np.array([x.paths.bit_count() for x in self._selections], np.int64)
        found = self._measures()
        rows = [np.arange(len(self.lists)) if x.rows is None else x.rows for x in found]
        keys = np.concatenate([np.empty(0, np.uint64), *map(_keys, found)])
        self._keys, slots = distinct(keys)
        columns, self._groups = (
            positions(keys, slots, self._keys),
            np.empty(len(self._keys), np.int8),
        )
        self._groups[columns] = np.repeat([x.group for x in found], list(map(len, rows)))
        cells = np.concatenate([columns[:0], *rows]).astype(np.int32), columns
        self._matrix = csr_array(
            (np.ones(len(keys), np.int8), cells), (len(self.lists), len(self._keys))
        )

    def xpaths(self, number: int) -> list[str]:
        """Those of a list, the strictest first. They may also select long or empty nodes."""
        return list(map(xpath, paths_of(self._nodes, self._selections[number])))

    def features(self, number: int) -> dict[str, str | float]:
        """What is measured of a list, before binning."""
        found: dict[str, str | float] = {}
        for name, _, values, labels, _, rows in self._measures():
            for value in values[[number] if rows is None else rows == number].tolist():
                found[name] = value if labels is None else labels[int(value)]
        return found

    def compatible(self, entities: Sequence[str]) -> Bools:
        """For each list, whether it has the same first, second and last member."""
        wanted = [" ".join(x.split()) for x in (*entities[:2], *entities[-1:])]
        return np.array([[*own[:2], own[-1]] == wanted for own in self.lists], np.bool_)

    @cached_property
    def _suffixes(self) -> list[Counter[tuple[str, ...]]]:
        """For each list, its paths' last steps as multisets, with `[*]` for any index."""
        return [
            Counter(
                tuple(sorted(tag + "[*]" * bool(n) for tag, n in steps[-_SUFFIX:]))
                for steps in paths_of(self._nodes, x)
            )
            for x in self._selections
        ]

    @cached_property
    def _nodes(self) -> Nodes:
        return nodes_of(self._html)

    def _measures(self) -> list[Measure]:
        return list(measures(self._nodes, self._selections, self._tagger)) if self.lists else []

    def __getstate__(self) -> dict[str, object]:
        """lxml's elements cannot be pickled, and are parsed again when they are wanted."""
        return {name: value for name, value in vars(self).items() if name != "_nodes"}


def crossed(keys: Keys, name: str) -> Keys:
    return (keys ^ hashed([name])) * _ODD


def _keys(measure: Measure) -> Keys:
    bins = measure.bins()
    if measure.labels is None:
        return crossed(bins.astype(np.uint64), measure.name)
    return crossed(hashed(measure.labels)[bins], measure.name)
