"""The actions that rebuild gold trees."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError, projectivize
from latentnlp.core._ragged import offsets_of
from latentnlp.data import ParsedSentence
from latentnlp.kernels._arrays import Ints
from latentnlp.kernels._checks import split
from latentnlp.structured._treebank import Treebank, as_trees
from latentnlp.structured.pipeline import _loops


class Derivation(NamedTuple):
    """The oracle's actions for one tree, its passes over the sentence, and the heads it built."""

    actions: list[str]
    passes: int
    heads: tuple[int, ...]


class Decisions(NamedTuple):
    places: Ints
    actions: Ints
    offsets: Ints
    passes: Ints
    nodes: Ints


def oracle(trees: Iterable[ParsedSentence], policy: str = "step_back") -> list[Derivation]:
    """Derive each tree, after lifting any arcs that cross.

    On the pair a, b: Left makes a the head, and Right makes b the head. WaitLeft and WaitRight put
    that off until the dependent is complete, and like Shift they move the focus to the right.
    """
    treebank = Treebank(as_trees(trees, gold=True), False)
    found = decisions(treebank, policy_number(policy))
    names = [[_loops.ACTIONS[n] for n in part] for part in split(found.actions, found.offsets)]
    heads = built_heads(treebank, found.nodes)
    return list(map(Derivation, names, found.passes.tolist(), heads))


def decisions(treebank: Treebank, policy: int) -> Decisions:
    heads = treebank.flat_heads(projectivize(tree.heads) for tree in treebank.trees)
    given = _loops.empty_nodes(len(heads)), treebank.offsets, heads, policy
    counts = _loops.oracle(*given, np.empty((0, 0), np.int64), np.empty(0, np.int64))
    offsets = offsets_of(counts[:, 0])
    places = np.empty((offsets[-1], len(_loops.PLACES)), np.int64)
    actions = np.empty(offsets[-1], np.int64)
    _loops.oracle(*given, places, actions)
    return Decisions(places, actions, offsets, counts[:, 1], given[0])


def built_heads(treebank: Treebank, nodes: Ints) -> Sequence[tuple[int, ...]]:
    flat = nodes[:-1, _loops.HEAD]
    heads = np.where(flat < 0, 0, flat - treebank.starts + 1)
    return [tuple(part.tolist()) for part in split(heads, treebank.offsets)]


def policy_number(policy: str) -> int:
    if policy not in _loops.POLICIES:
        raise InputError.unknown("policy", policy, _loops.POLICIES)
    return _loops.POLICIES.index(policy)
