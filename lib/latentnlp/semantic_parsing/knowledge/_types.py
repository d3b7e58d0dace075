"""A knowledge base's types: declared by a schema, stated as facts, or made up."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from latentnlp.data import Property, Triples
from latentnlp.data._triples import words_of
from latentnlp.kernels._arrays import Bools

_TYPING = ("type", "is a", "instance of")
_INCLUDED = 0.5  # the share of a type's members that must have another, for the two to be alike


class Types(NamedTuple):
    property: str  # the one that gives an entity its type
    names: list[str]
    words: list[str]
    members: csr_array  # (entities, types)
    alike: Bools  # (types, types): whether a set of one may stand where the other is wanted
    schema: dict[str, Property]  # of every other property


def types_of(triples: Triples) -> Types:
    """An entity has its stated types, and those of every place in which it stands.

    A place that the schema leaves out takes the commonest stated type of what stands there, or
    else a type of its own.
    """
    facts, names = triples.facts, triples.properties
    typing = next((x for x in names if words_of(x) in _TYPING), "type")
    order = np.argsort(facts[:, 1], kind="stable")
    parts = np.split(facts[order], np.searchsorted(facts[order, 1], np.arange(1, len(names))))
    by_property, stated = dict(zip(names, parts, strict=True)), dict[int, list[str]]()
    numbers: dict[str, int] = {}
    words: dict[str, str] = {}
    cells = []
    for entity, _, kind in by_property.pop(typing, facts[:0]).tolist():
        stated.setdefault(entity, []).append(name := triples.entities[kind])
        words[name] = triples.names[kind].lower()
        cells.append((entity, numbers.setdefault(name, len(numbers))))
    blocks, schema = [np.array(cells, np.int64).reshape(-1, 2)], {}
    for name, own in by_property.items():
        places = np.unique(own[:, 0]), np.unique(own[:, 2])
        if name in triples.schema:
            schema[name] = triples.schema[name]
        else:
            votes = (
                Counter(x for n in place.tolist() for x in stated.get(n, ())) for place in places
            )
            made_up = {f"{name}/subject": "thing", f"{name}/object": words_of(name)}
            words |= made_up
            domain, range_ = (
                max(x, key=x.__getitem__, default=y) for x, y in zip(votes, made_up, strict=True)
            )
            schema[name] = Property(domain, range_, (words_of(name),))
        for place, kind in zip(places, schema[name][:2], strict=True):
            number = numbers.setdefault(kind, len(numbers))
            blocks.append(np.column_stack([place, np.full(len(place), number)]))
    pairs = np.vstack(blocks).T
    members = csr_array((np.ones(pairs.shape[1]), pairs), (len(triples.entities), len(numbers)))
    members.data[:] = 1
    shared = (members.T @ members).toarray()
    alike = shared >= _INCLUDED * np.minimum.outer(shared.diagonal(), shared.diagonal())
    described = [words.get(name) or words_of(name) for name in numbers]
    return Types(typing, list(numbers), described, members, alike, schema)
