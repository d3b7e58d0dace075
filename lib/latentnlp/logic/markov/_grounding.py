"""Grounding only the formulas that can bear on a query."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from latentnlp.core import InputError
from latentnlp.logic.formulas._terms import EQUALS
from latentnlp.logic.markov._factors import Factors, Ground
from latentnlp.logic.markov._templates import (
    Atom,
    Pattern,
    Template,
    Tree,
    filled,
    implication,
    literals,
)

_Values = dict[int, str]


class NetworkTooLargeError(InputError):
    """The ground network would be larger than was allowed."""


class Grounder:
    def __init__(
        self,
        templates: Sequence[Template],
        queries: Sequence[Template],
        evidence: Mapping[Atom, bool],
        closed: Collection[str],
        supported: bool,
        most: int,
    ) -> None:
        self._templates, self._closed, self._supported, self._most = (
            templates,
            closed,
            supported,
            most,
        )
        self._known, self._possible, self._work = dict(evidence), dict[Atom, None](), 0
        self._index = defaultdict[tuple[Any, ...], list[Atom]](list)
        self._all = [*templates, *queries]
        self._domains = _domains(self._all, evidence)
        for atom, true in evidence.items():
            if true:
                self._allow(atom)
        if supported:
            self._chain()
        self.factors = Factors()

    def query(self, number: int, values: _Values) -> Ground:
        """A query's formula, less what is known."""
        number += len(self._templates)
        return self._ground(number, self._all[number].tree, values)

    def instances(self, number: int) -> Iterator[_Values]:
        """The values of a query's free variables."""
        return self._completions(len(self._templates) + number, [], {})

    def complete(self) -> None:
        """Follow formulas outward from the unknown atoms. Evidence stops the walk."""
        uses, done = defaultdict[str, list[tuple[int, Pattern]]](list), set[tuple[Any, ...]]()
        for number, template in enumerate(self._templates):
            for pattern in dict.fromkeys(x for _, x in literals(template.tree)):
                uses[pattern[0]].append((number, pattern))
        guards = [
            [x for x in implication(own.tree)[0] if self._is_closed(x[0])]
            for own in self._templates
        ]
        for atom in self.factors.atoms:  # which grows
            for number, pattern in uses[atom[0]]:
                weight, tree, variables, _ = self._templates[number]
                if (matched := _matched(pattern, atom, {})) is None:
                    continue
                for values in self._completions(
                    number, guards[number], {x: y for x, y in matched.items() if x in variables}
                ):
                    if (key := (number, *map(values.get, variables))) not in done:
                        done.add(key)
                        self.factors.add(weight, self._ground(number, tree, values))

    def _is_closed(self, predicate: str) -> bool:
        return self._supported or predicate in self._closed

    def _allow(self, atom: Atom) -> None:
        self._possible[atom] = None
        self._index[atom[:1]].append(atom)
        for place in range(1, len(atom)):
            self._index[atom[0], place, atom[place]].append(atom)

    def _chain(self) -> None:
        """Find the atoms that some rule can conclude, and those that hard rules make certain."""
        rules = []
        for number, (weight, tree, variables, _) in enumerate(self._templates):
            for part in tree[1] if tree[0] == "and" else [tree]:
                guards, rest = implication(part)
                heads = [
                    x
                    for own in rest
                    for sign, x in literals(own)
                    if sign and x[0] not in (EQUALS, *self._closed)
                ]
                conclusions = rest[0][1] if len(rest) == 1 and rest[0][0] == "and" else rest
                plain = all(x[0] == "atom" and x[1] and x[2] in heads for x in conclusions)
                if heads and (guards or not variables or weight == math.inf):
                    rules.append(
                        (number, guards, heads, weight == math.inf and len(rest) == 1 and plain)
                    )
        changed = None
        while changed is None or changed:
            stale, changed = changed, set[str]()
            for number, guards, heads, definite in rules:
                if stale is not None and not any(x[0] in stale for x in guards):
                    continue
                wanted = [x for head in heads for x in head if isinstance(x, int)]
                for values in list(self._completions(number, guards, {}, wanted)):
                    certain = definite and all(self._known.get(filled(x, values)) for x in guards)
                    for atom in (filled(head, values) for head in heads):
                        if certain and self._known.get(atom) is False:
                            raise InputError(
                                "the hard formulas contradict the evidence, at"
                                f" {atom[0]}({','.join(atom[1:])})"
                            )
                        if atom not in self._known and (certain or atom not in self._possible):
                            changed.add(atom[0])
                            self._known |= {atom: True} if certain else {}
                            if atom not in self._possible:
                                self._allow(atom)

    def _completions(
        self,
        number: int,
        guards: Sequence[Pattern],
        values: _Values,
        wanted: Iterable[int] | None = None,
    ) -> Iterator[_Values]:
        """Values under which every guard may be true, and the other variables range over their
        types.
        """
        if guards:
            options = [self._candidates(guard, values) for guard in guards]
            best = min(range(len(guards)), key=lambda n: len(options[n]))
            for atom in options[best]:
                if (more := _matched(guards[best], atom, values)) is not None:
                    yield from self._completions(
                        number, [*guards[:best], *guards[best + 1 :]], more, wanted
                    )
            return
        rest = [
            x
            for x in dict.fromkeys(self._all[number].variables if wanted is None else wanted)
            if x not in values
        ]
        domains = [self._domains[number, x] for x in rest]
        self._spend(math.prod(map(len, domains)))
        for row in product(*domains):
            yield values | dict(zip(rest, row, strict=True))

    def _candidates(self, pattern: Pattern, values: _Values) -> Sequence[Atom]:
        keys = [
            (pattern[0], n, x)
            for n, x in enumerate(filled(pattern, values))
            if n and isinstance(x, str)
        ]
        return min((self._index.get(key, ()) for key in (pattern[:1], *keys)), key=len)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > self._most:
            sizes = (
                math.prod(len(self._domains[n, x]) for x in own.variables)
                for n, own in enumerate(self._all)
            )
            raise NetworkTooLargeError(
                f"the network needs at least {self._work:,} groundings, and the most is"
                f" {self._most:,}."
                f" In full its formulas have {sum(sizes):,}. Close more predicates, or raise the"
                " limit"
            )

    def _ground(self, number: int, tree: Tree, values: _Values) -> Ground:
        if tree[0] == "atom":
            atom = filled(tree[2], values)
            known = atom[1] == atom[2] if atom[0] == EQUALS else self._known.get(atom)
            if known is None and (atom in self._possible or not self._is_closed(atom[0])):
                return "literal", atom, tree[1]
            return bool(known) == tree[1]
        if tree[0] in ("and", "or"):
            kind, parts = tree[0], (self._ground(number, x, values) for x in tree[1])
        else:
            self._spend(len(domain := self._domains[number, tree[1]]))
            kind = "and" if tree[0] == "all" else "or"
            parts = (self._ground(number, tree[2], values | {tree[1]: x}) for x in domain)
        kept: list[Ground] = []
        for part in parts:
            if part is (kind == "or"):
                return part
            if not isinstance(part, bool):
                kept += part[1] if part[0] == kind else [part]
        return (kind, kept) if len(kept) > 1 else kept[0] if kept else kind == "and"


def _matched(pattern: Pattern, atom: Atom, values: _Values) -> _Values | None:
    found = dict(values)
    for wanted, given in zip(pattern, atom, strict=True):
        if (wanted if isinstance(wanted, str) else found.setdefault(wanted, given)) != given:
            return None
    return found


def _domains(
    templates: Sequence[Template], evidence: Iterable[Atom]
) -> dict[tuple[int, int], list[str]]:
    """Each variable's constants. Places that share a variable have one type, which is all that
    stands in them.
    """
    parents: dict[Any, Any] = {}
    constants, sizes = [], dict[str, int]()

    def root(key: Any) -> Any:
        while parents.setdefault(key, key) != key:
            parents[key] = key = parents[parents[key]]
        return key

    patterns = [(n, x) for n, own in enumerate(templates) for _, x in literals(own.tree)]
    for number, pattern in (*patterns, *((-1, atom) for atom in evidence)):
        if sizes.setdefault(pattern[0], len(pattern)) != len(pattern):
            raise InputError(
                f"{pattern[0]} has {sizes[pattern[0]] - 1} arguments in one place and"
                f" {len(pattern) - 1} in another"
            )
        for place, argument in enumerate(pattern[1:]):
            key = (number, pattern) if pattern[0] == EQUALS else (pattern[0], place)
            if isinstance(argument, str):
                constants.append((key, argument))
            else:
                parents[root((number, argument))] = root(key)
    members = defaultdict[Any, dict[str, None]](dict)
    for key, constant in constants:
        members[root(key)][constant] = None
    types = {key: list(own) for key, own in members.items()}
    return defaultdict(list, {key: types.get(root(key), []) for key in list(parents)})
