"""Entailment by hard rules for verbs such as *manage*, and weighted rules for words."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from latentnlp.core import InputError
from latentnlp.data import WordKnowledge
from latentnlp.logic.formulas._boxes import as_box
from latentnlp.logic.formulas._proving import Proof, prove
from latentnlp.logic.formulas._reading import Formula
from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    MERGE,
    OR,
    TRUE,
    Box,
    Expression,
    bound,
    is_variable,
    joined,
)
from latentnlp.logic.inference._flattening import copy_along, flat_box, instance
from latentnlp.logic.inference._rules import Network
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
        network = Network(self, top, sentences)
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
