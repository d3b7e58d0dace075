"""Similarity and entailment from rules made on the fly by a vector space (Beltagy et al. 2013)."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.data import WordKnowledge
from latentnlp.kernels._arrays import Floats
from latentnlp.logic.formulas._boxes import as_box
from latentnlp.logic.formulas._reading import Formula
from latentnlp.logic.formulas._terms import (
    AND,
    IMPLIES,
    Binary,
    Box,
    Expression,
    Not,
    as_atom,
    atom,
    joined,
    parts_of,
)
from latentnlp.logic.inference._groundings import LARGEST_TABLE, Search
from latentnlp.logic.markov._network import MarkovLogic, Rule
from latentnlp.logic.markov._templates import Atom

_RULES = ("none", "words", "phrases")
_COMBINERS = ("and", "average", "unbound")
_SUREST = 0.999


class Score(NamedTuple):
    """`rules` are the word and phrase rules that the best grounding rests on.

    `fell_back` is true if the search for that grounding was too large.
    """

    probability: float
    rules: list[Rule]
    fell_back: bool = False


class _Content(NamedTuple):
    """A box with every quantifier made existential. Each negated part is kept whole."""

    atoms: list[Atom]
    negated: list[list[Atom]]


class _Phrase(NamedTuple):
    atoms: tuple[Atom, ...]
    variables: tuple[str, ...]


class Scorer:
    """P(hypothesis | premise), where the premise's atoms are evidence and others have a low
    `prior`.

    - `knowledge`: word vectors. `rules` join "none" of the two texts, their "words", or also their
      "phrases", wherever the cosine is at least `threshold`.
    - `combiner`: "and" needs all of the hypothesis. "average" gives each small clause a share of
      the weight that would bring the whole to `top`. "unbound" also lets each clause find its own
      match.
    - `most`: the largest table for the search among groundings. Beyond it, "and" gives 0 and
      "average" becomes "unbound".
    """

    def __init__(
        self,
        knowledge: WordKnowledge | None = None,
        *,
        rules: str = "phrases",
        combiner: str = "average",
        threshold: float = 0.6,
        top: float = 0.95,
        prior: float = -3.0,
        most: int = LARGEST_TABLE,
    ) -> None:
        for kind, name, valid in ("rules", rules, _RULES), ("combiner", combiner, _COMBINERS):
            if name not in valid:
                raise InputError.unknown(kind, name, valid)
        if not 0 < top < 1:
            raise InputError("top must be between 0 and 1")
        self.knowledge, self.rules, self.combiner = knowledge or WordKnowledge(), rules, combiner
        self.threshold, self.top, self.prior, self.most = threshold, top, prior, most

    def similarity(self, first: Formula, second: Formula) -> Score:
        """The mean of the two directions."""
        ours, theirs = self.entailment(first, second), self.entailment(second, first)
        return Score(
            (ours.probability + theirs.probability) / 2,
            ours.rules + theirs.rules,
            ours.fell_back or theirs.fell_back,
        )

    def entailment(self, premise: Formula, hypothesis: Formula) -> Score:
        given, wanted = (
            _content(x if isinstance(x, Box) else as_box(x)) for x in (premise, hypothesis)
        )
        facts = dict.fromkeys((name, *map(str.upper, rest)) for name, *rest in given.atoms)
        support = self._support(list(facts), wanted)
        chances = {
            x: 1 / (1 + math.exp(min(-self.prior - sum(y[0] for y in own), 500)))
            for x, own in support.items()
        }
        search = Search(chances | dict.fromkeys(facts, 1.0))
        clauses, values = _small_clauses(wanted.atoms), None
        if self.combiner == "and":
            clauses, values = (
                [wanted.atoms],
                search.best([[x] for x in wanted.atoms], {}, True, self.most),
            )
        elif self.combiner == "average":
            values = search.best(clauses, {}, False, self.most)
        fell_back = values is None and self.combiner != "unbound"
        if fell_back and self.combiner == "and":
            return Score(0.0, [], True)

        def ground(clause: Sequence[Atom]) -> list[Atom]:
            own = search.best([[x] for x in clause], values or {}, True) or {}
            return [(name, *(own.get(x, "Nothing") for x in rest)) for name, *rest in clause]

        grounded = [(True, ground(x)) for x in clauses if x] + [
            (False, ground(x)) for x in wanted.negated
        ]
        used = dict.fromkeys(x for _, own in grounded for x in own)
        behind = dict.fromkeys(rule for x in used for _, rule in support.get(x, ()))
        rules = [Rule(weight, _rule(*rule)) for weight, *rule in behind]
        return Score(
            self._probability(
                grounded,
                [x for x in used if x in facts],
                {x: support[x] for x in used if x in support},
            ),
            rules,
            fell_back,
        )

    def _probability(
        self,
        clauses: Sequence[tuple[bool, Sequence[Atom]]],
        facts: Sequence[Atom],
        support: Mapping[Atom, Sequence[tuple[float, object]]],
    ) -> float:
        """A rule whose left side is evidence comes to a weight on each atom of its right side."""
        formulas = [joined(AND, list(map(_formula, own))) for _, own in clauses]
        formulas = [x if sign else Not(x) for x, (sign, _) in zip(formulas, clauses, strict=True)]
        rules = [
            (self.prior + sum(x for x, _ in own), _formula(name)) for name, own in support.items()
        ]
        query = joined(AND, formulas)
        if self.combiner != "and":
            weight, query = (
                (math.log(self.top / (1 - self.top)) - self.prior) / max(len(formulas), 1),
                atom("result"),
            )
            rules += [(self.prior, query), *((weight, Binary(IMPLIES, x, query)) for x in formulas)]
        return MarkovLogic(rules, map(_formula, facts), supported=True).probability(query)

    def _support(self, facts: list[Atom], wanted: _Content) -> dict[Atom, list[tuple[float, Any]]]:
        """For each atom, the rules that conclude it. Its right side's atoms share a rule's
        weight.
        """
        found, known = defaultdict[Atom, list[tuple[float, Any]]](list), set(facts)
        if self.rules == "none":
            return {}
        ours = _phrases(facts, self.rules)
        theirs = [x for part in (wanted.atoms, *wanted.negated) for x in _phrases(part, self.rules)]
        theirs = list({_shape(x): x for x in theirs}.values())
        cosines = (self._vectors(ours) @ self._vectors(theirs).T).round(6)
        for i, j in np.argwhere(cosines >= max(self.threshold, 1e-3)).tolist():
            cosine, left, right = min(cosines[i, j], _SUREST), ours[i], theirs[j]
            if _shape(left) == _shape(right):
                continue
            # A variable that only the right side has gets a new constant.
            values = dict(
                zip(
                    right.variables,
                    (*left.variables, f"{left.variables[0]}_{right.variables[-1]}"),
                    strict=False,
                )
            )
            weight = math.log(cosine / (1 - cosine)) - self.prior
            for name, *rest in right.atoms:
                if (conclusion := (name, *map(values.__getitem__, rest))) not in known:
                    found[conclusion].append(
                        (weight / len(right.atoms), (weight, _shape(left), _shape(right)))
                    )
        return found

    def _vectors(self, phrases: Sequence[_Phrase]) -> Floats:
        words = [[x[0].rstrip("_") for x in phrase.atoms if len(x) == 2] for phrase in phrases]
        distinct = {x: n for n, x in enumerate(dict.fromkeys(x for own in words for x in own))}
        rows = self.knowledge.vectors(distinct)
        sums = np.array([rows[[distinct[x] for x in own]].sum(0) for own in words]).reshape(
            -1, rows.shape[1]
        )
        return sums / np.maximum(np.sqrt((sums * sums).sum(1, keepdims=True)), 1e-12)


def _content(box: Expression) -> _Content:
    atoms, negated = list[Atom](), list[list[Atom]]()
    for part in parts_of(box):
        if found := as_atom(part):
            atoms += [found] * (len(found) > 1)
        elif isinstance(part, Not):
            negated += filter(None, [_content(part).atoms])
        else:
            inner = _content(part)
            atoms, negated = atoms + inner.atoms, negated + inner.negated
    return _Content(list(dict.fromkeys(atoms)), negated)


def _small_clauses(atoms: Sequence[Atom]) -> list[list[Atom]]:
    """Each predicate with each relation on its variable, or alone if there is none."""
    words, relations = ([x for x in atoms if (len(x) == 2) == unary] for unary in (True, False))
    return [
        x for word in words for x in [[word, y] for y in relations if word[1] in y[1:]] or [[word]]
    ]


def _phrases(atoms: Sequence[Atom], rules: str) -> list[_Phrase]:
    """Words; all the words on one variable; and two words with the relation between them."""
    on = defaultdict[str, list[Atom]](list)
    for word in (x for x in atoms if len(x) == 2):
        on[word[1]].append(word)
    found = [_Phrase((word,), (variable,)) for variable, own in on.items() for word in own]
    if rules == "phrases":
        found += [_Phrase(tuple(own), (variable,)) for variable, own in on.items() if len(own) > 1]
        for relation in (x for x in atoms if len(x) == 3 and x[1] != x[2]):
            pairs = product(on[relation[1]][:1], on[relation[2]][:1])
            found += [_Phrase((first, relation, second), relation[1:]) for first, second in pairs]
    return found


def _shape(phrase: _Phrase) -> tuple[Atom, ...]:
    names = dict(zip(phrase.variables, "xy", strict=False))
    return tuple((name, *map(names.__getitem__, rest)) for name, *rest in phrase.atoms)


def _rule(left: Sequence[Atom], right: Sequence[Atom]) -> Expression:
    return Binary(IMPLIES, *(joined(AND, [atom(*x) for x in side]) for side in (left, right)))


def _formula(found: Atom) -> Expression:
    """A word may be a predicate in one place and a relation in another."""
    return atom(f"{found[0]}_{len(found) - 1}", *found[1:])
