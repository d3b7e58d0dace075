"""The hard and the weighted rules for one premise."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from latentnlp.logic.formulas._reading import parse_formula
from latentnlp.logic.formulas._terms import (
    IMPLIES,
    TRUE,
    Binary,
    Box,
    Expression,
    atom,
    names_in,
)
from latentnlp.logic.inference._flattening import Flat, Word
from latentnlp.logic.inference._matching import Matcher
from latentnlp.logic.markov._network import HARD, Rule

if TYPE_CHECKING:
    from latentnlp.logic.inference._entailment import Entailer

_TRUTH_RULES = (
    "neg(p,n) & true(p) -> false(n)",
    "neg(p,n) & false(p) & only(p,n) -> true(n)",
    "instance(p,n) & true(p) -> true(n)",
    "-(true(l) & false(l))",
    "outscopes(k,l) & outscopes(l,m) -> outscopes(k,m)",
    "outscopes(k,l) & pred(k,p,x) & stated(p) -> pred(l,p,x)",
    "outscopes(k,l) & named(k,p,x) & stated(p) -> named(l,p,x)",
)
_HARD_RULES = [Rule(HARD, parse_formula(text)) for text in _TRUTH_RULES]


class Network:
    """The premise's facts and rules. Those for words are added as the query comes to need them."""

    def __init__(self, entailer: "Entailer", top: Flat, sentences: Sequence[Box]) -> None:
        self._entailer, self._top = entailer, top
        self._referents = [{x.upper() for x in names_in(box)} for box in sentences]
        self._links: dict[tuple[Word, Word], tuple[str, float] | None] = {}
        self._lexical_rules: dict[Rule, None] = {}

    def matcher(self) -> Matcher:
        downward = {
            box.label for _, _, box, signature in self._complements() if signature[0] == "-"
        }
        return Matcher(self._top, self.truths(), downward, self._need)

    def truths(self) -> dict[str, bool]:
        """What the hard rules will conclude. The query looks only in those boxes."""
        found, signatures = (
            {self._top.label: True},
            {box: own for _, _, box, own in self._complements()},
        )
        for box in self._top.boxes():
            if box.parent and (outer := found.get(box.parent.label)) is not None:
                signs = {"not": "-/+" if _is_only(box) else "-/o", "instance": "+/o"}.get(
                    box.kind, signatures.get(box, "o/o")
                )
                if (sign := signs[0 if outer else 2]) != "o" and (outer or _is_plain(box)):
                    found[box.label] = sign == "+"
        return found

    def contents(self) -> tuple[list[Rule], list[Expression]]:
        rules, evidence = (
            [*_HARD_RULES, *self._lexical_rules],
            [atom("true", self._top.label), *self._top.facts()],
        )
        for box in self._top.boxes():
            evidence += [atom("stated", x.constant) for x in box.words]
            evidence += [atom("outscopes", x.label, box.label) for x in box.line()[1:2]]
            if box.parent:
                evidence += [atom("only", box.parent.label, box.label)] * _is_only(box) + [
                    atom("plain", box.label)
                ] * _is_plain(box)
        for verb, role, _, signature in self._complements():
            for context, sign in ("true(k)", signature[0]), ("false(k) & plain(l)", signature[2]):
                if sign != "o":
                    text = f"pred(k,{verb.constant},e) & rel(k,{role},e,l) & prop(k,l) & {context}"
                    rules.append(
                        Rule(
                            HARD,
                            parse_formula(f"{text} -> {'true' if sign == '+' else 'false'}(l)"),
                        )
                    )
        return list(dict.fromkeys(rules)), list(dict.fromkeys(evidence))

    def _complements(self) -> list[tuple[Word, str, Flat, str]]:
        """Each verb that has a signature, with its role, its clause and that signature."""
        return [
            (verb, role, group[0], signature)
            for box in self._top.boxes()
            for group in box.children
            for role, event, name in box.relations
            for verb in (box.words if name == group[0].name else ())
            if verb.referent == event
            and (
                signature := self._entailer.signatures.get(
                    (verb.lemma, role.removeprefix("theme_"))
                )
            )
        ]

    def _need(self, given: Word, wanted: Word, box: Flat) -> Expression | None:
        if (given, wanted) not in self._links:
            self._links[given, wanted] = self._link(given, wanted)
        if (link := self._links[given, wanted]) is None:
            return None
        (kind, weight), (stated, other) = (
            link,
            sorted((given, wanted), key=lambda x: x.source != "p"),
        )
        if kind == "hypernym":
            self._lexical_rules[
                Rule(weight, need := atom("hypernym", given.constant, wanted.constant))
            ] = None
            return need
        if other.source == "p" and weight == HARD:
            return TRUE
        replaced = other.constant if other.source == "h" else f"{other.constant}_again"
        rule = Binary(
            IMPLIES, *(atom(stated.predicate, "l", x, "x") for x in (stated.constant, replaced))
        )
        self._lexical_rules[Rule(weight, rule)] = None
        return atom(stated.predicate, box.label, replaced, stated.referent)

    def _link(self, given: Word, wanted: Word) -> tuple[str, float] | None:
        if given.lemma.lower() == wanted.lemma.lower():
            return "same", HARD
        if given.is_verb != wanted.is_verb or "named" in (given.predicate, wanted.predicate):
            return None
        entailer, knowledge, parts = (
            self._entailer,
            self._entailer.knowledge,
            "v" if given.is_verb else "nar",
        )
        stated, other = sorted((given, wanted), key=lambda x: x.source != "p")
        senses = set(knowledge.senses_of(wanted.lemma, parts=parts))
        shared = senses.intersection(knowledge.senses_of(given.lemma, parts=parts))
        if not shared and senses.isdisjoint(knowledge.ancestors(given.lemma)):
            return None
        word, target = (stated, other) if shared else (given, wanted)
        chance = entailer.chances.get((word.lemma, target.lemma))
        if chance is None:
            ranked = entailer.substitutes(word.lemma, self._context(stated), parts)
            # A far broader word borrows the chance of the best substitute that lies under it.
            under = (
                x for name, x in ranked.items() if not senses.isdisjoint(knowledge.ancestors(name))
            )
            chance = ranked.get(target.lemma) or next(under, min(ranked.values(), default=0.5))
        return "synonym" if shared else "hypernym", math.log(chance / (1 - chance))

    def _context(self, word: Word) -> list[str]:
        """The words on the referents of its sentence, which include those that a chain has
        copied.
        """
        own = next((x for x in self._referents if word.referent in x), None)
        return [
            x.lemma
            for box in self._top.boxes()
            for x in box.words
            if own is None or x.referent in own
        ]


def _is_only(box: Flat) -> bool:
    """Whether a false parent must be false because of this box."""
    parent = box.parent
    return (
        parent is not None
        and len(parent.children) == 1
        and not (parent.referents or parent.words or parent.relations)
    )


def _is_plain(box: Flat) -> bool:
    """Whether it speaks of none of its parent's referents, which a false parent makes universal."""
    return box.parent is None or box.free().isdisjoint(box.parent.referents)
