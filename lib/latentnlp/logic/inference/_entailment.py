"""Entailment by hard rules for verbs such as *manage*, and weighted rules for words."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from latentnlp.core import InputError
from latentnlp.data import WordKnowledge
from latentnlp.logic.formulas._boxes import as_box
from latentnlp.logic.formulas._proving import Proof, prove
from latentnlp.logic.formulas._reading import Formula, parse_formula
from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    IMPLIES,
    MERGE,
    OR,
    TRUE,
    Binary,
    Box,
    Expression,
    atom,
    bound,
    is_variable,
    joined,
    names_in,
)
from latentnlp.logic.inference._flattening import Flat, Word, copy_along, flat_box, instance
from latentnlp.logic.inference._matching import Matcher
from latentnlp.logic.inference._substitutes import SentenceSpace
from latentnlp.logic.markov._network import HARD, MarkovLogic, Rule

_VERBS = {
    ("+/-", "to"): "manage dare remember bother happen get",
    ("-/+", "to"): "forget fail neglect",
    ("-/o", "to"): "refuse decline",
    ("+/o", "to"): "force cause begin start continue",
    ("o/-", "to"): "attempt",
    ("o/+", "to"): "hesitate",
    ("+/+", "that"): "know realize realise forget remember regret discover notice",
    ("+/o", "that"): "arrange ensure prove",
    ("o/+", "that"): "anticipate",
}
SIGNATURES = {
    (verb, kind): signature for (signature, kind), verbs in _VERBS.items() for verb in verbs.split()
}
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
_SUREST = 0.99  # for a word with one substitute


class Inference(NamedTuple):
    """`rules` are all those of the network, and `query` is what it was asked."""

    probability: float
    rules: list[Rule]
    evidence: list[Expression]
    query: Expression

    @property
    def weighted(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.weight != HARD]

    def by_prover(self) -> Proof:
        """The same question with every rule hard."""
        variables = (
            [x for x in sorted(rule.formula.free()) if is_variable(x) and x[0].islower()]
            for rule in self.rules
        )
        closed = [
            bound(ALL, own, rule.formula) for own, rule in zip(variables, self.rules, strict=True)
        ]
        return prove(self.query, [*closed, *self.evidence], with_model=False)


class Entailer:
    """The system of Garrette, Erk and Mooney (2011).

    - `knowledge`: a thesaurus, for synonyms and broader words.
    - `space`: a corpus, to rank a word's substitutes by its context, from its `exemplars` nearest
      sentences. With no corpus they keep the thesaurus's order.
    - `signatures`: more verbs, as `{("manage", "to"): "+/-"}`. The two signs say what follows
      for the verb's clause when the verb's own is true and when it is false: +, - or o for nothing.
    - `chances`: fixed probabilities for some (word, substitute) pairs.
    """

    def __init__(
        self,
        knowledge: WordKnowledge | None = None,
        space: SentenceSpace | None = None,
        *,
        exemplars: int | None = 50,
        signatures: Mapping[tuple[str, str], str] | None = None,
        chances: Mapping[tuple[str, str], float] | None = None,
    ) -> None:
        self.knowledge, self.space, self.exemplars = knowledge or WordKnowledge(), space, exemplars
        self.signatures, self.chances = SIGNATURES | dict(signatures or {}), chances or {}
        if odd := [x for x in self.signatures.values() if not re.fullmatch("[-+o]/[-+o]", x)]:
            raise InputError(f"a signature is two of +, - and o, such as +/o, and not {odd[0]!r}")

    def substitutes(
        self, word: str, context: Iterable[str], parts: str = "nvar"
    ) -> dict[str, float]:
        """A word's synonyms and next broader words, best first. The k-th has a chance in
        proportion to 1/k.
        """
        known = self.knowledge.senses
        senses = [known[key] for key in self.knowledge.senses_of(word, parts=parts)]
        senses += [known[key] for sense in senses for key in sense.broader]
        words = [
            x
            for x in dict.fromkeys(x for sense in senses for x in sense.words)
            if x != word and x.isalpha()
        ]
        fits = (
            self.space.fits(word, context, words, self.exemplars)
            if self.space
            else [0] * len(words)
        )
        total = sum(1 / rank for rank in range(1, len(words) + 1))
        ranked = sorted(range(len(words)), key=lambda n: -fits[n])
        return {words[n]: min(1 / rank / total, _SUREST) for rank, n in enumerate(ranked, 1)}

    def infer(
        self,
        premise: Formula | Sequence[Formula],
        hypothesis: Formula,
        chains: Iterable[Sequence[str]] = (),
        whole_phrases: bool = False,
    ) -> Inference:
        """The premise is a box, or one for each sentence, and the hypothesis a box.

        Each of the `chains` lists referents of the premise that are the same thing. They share
        their own words, and with `whole_phrases` also what hangs from them.
        """
        sentences = [
            as_box(x) for x in ([premise] if isinstance(premise, str | Expression) else premise)
        ]
        numbers = count()
        top = flat_box(as_box(joined(MERGE, [Box(), *sentences])), "p", numbers)
        wanted = flat_box(as_box(hypothesis), "h", numbers)
        for chain in chains:
            copy_along(top, chain, whole_phrases)
        network = _Network(self, top, sentences)
        # A universal is applied to what the premise itself says, but not to its own results.
        for box in [x for x in top.boxes() if network.truths().get(x.label)]:
            for antecedent, consequent in [x for x in box.children if x[0].kind == "if"]:
                for values, needs in network.matcher().ways(antecedent):
                    box.children.append(
                        (instance(consequent, values, numbers, box, "instance", needs),)
                    )
        ways = dict.fromkeys(
            tuple(x for x in dict.fromkeys(way.needs) if x is not TRUE)
            for way in network.matcher().ways(wanted)
        )
        query, (rules, evidence) = (
            joined(OR, [joined(AND, needs) for needs in ways]),
            network.contents(),
        )
        return Inference(
            MarkovLogic(rules, evidence, supported=True).probability(query), rules, evidence, query
        )


class _Network:
    def __init__(self, entailer: Entailer, top: Flat, sentences: Sequence[Box]) -> None:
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
