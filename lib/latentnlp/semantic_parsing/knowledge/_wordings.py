"""Listing a question's logical forms, and wording each as a question (Berant and Liang 2014)."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from latentnlp.metrics._answers import plain_name
from latentnlp.semantic_parsing.knowledge._base import Binary, KnowledgeBase
from latentnlp.semantic_parsing.knowledge._forms import And, Count, Entity, Form, Join
from latentnlp.semantic_parsing.knowledge._lexicon import AlignmentLexicon
from latentnlp.semantic_parsing.knowledge._questions import Utterance, Words, split, tagged

_PHRASES_PER_BINARY = 3

# By a description's category, and then by whether the answer is the property's object.
_RULES = {
    "NP": ("TYPE has ENTITY as ALL", "TYPE is the ALL of ENTITY"),
    "VP": ("TYPE BE ALL ENTITY", "TYPE AUX ENTITY ALL"),
    "PP": ("TYPE ALL ENTITY", "TYPE ENTITY ALL"),
    "NP VP": ("TYPE VERB the NOUN ENTITY", "NOUN is VERB by ENTITY"),
}
_PATH_RULES = (
    "TYPE has ENTITY as the LAST of its FIRST",
    "TYPE is the LAST of the FIRST of ENTITY",
)


class Candidate(NamedTuple):
    """A binary joined with an entity, and perhaps modified, filtered or counted."""

    form: Form
    binary: Binary
    entity: str
    type: int
    modifier: tuple[Binary, str] | None = None


class Generator:
    def __init__(self, base: KnowledgeBase, lexicon: AlignmentLexicon, simple: bool) -> None:
        self._base, self._lexicon, self._simple = base, lexicon, simple

    def candidates(self, utterance: Utterance) -> list[Candidate]:
        """The five templates. A form is left out if it denotes nothing."""
        base, found = self._base, {}
        for candidate in self._joins(utterance):
            if len(base._denotation(candidate.form)):
                found[candidate.form] = candidate
        lemmas = f" {' '.join(utterance.text.lemmas)} "
        named = [n for n, words in enumerate(self._type_lemmas) if f" {words} " in lemmas]
        for candidate in list(found.values()):
            for kind in named:
                if kind != candidate.type and base._types.alike[kind, candidate.type]:
                    form = And(base._of_type(kind), candidate.form)
                    if len(base._denotation(form)):
                        found[form] = candidate._replace(form=form, type=kind)
        listed = list(found.values())
        return listed + [x._replace(form=Count(x.form)) for x in listed if utterance.counting()]

    def wordings(self, candidate: Candidate) -> list[Words]:
        base, binary = self._base, candidate.binary
        kind, entity = (
            _described(base._types.words[candidate.type]),
            _named(base.name(candidate.entity)),
        )
        ways = list(self._descriptions(binary))
        if self._simple:
            bodies = [kind + entity + _described(" ".join(ways[0][0]))]
        else:
            bodies = [
                x for parts, is_object in ways for x in worded(kind, entity, parts, is_object)
            ]
            bodies += [kind + _described(x) + entity for x in self._phrases.get(str(binary), ())]
        opening = _described("how many" if isinstance(candidate.form, Count) else "what")
        closing = (
            _described("in") + _named(base.name(candidate.modifier[1]))
            if candidate.modifier
            else _described("")
        )
        return list(dict.fromkeys(opening + body + closing + _described("?") for body in bodies))

    def _joins(self, utterance: Utterance) -> Iterator[Candidate]:
        base = self._base
        for start, stop, entity in utterance.mentions:
            for binary in map(base._binaries.__getitem__, base._fitting(entity)):
                form = binary.join(Entity(entity))
                yield Candidate(form, binary, entity, binary.result)
                if not isinstance(form, Join) or binary.event < 0:
                    continue
                for other in (x for i, j, x in utterance.mentions if j <= start or i >= stop):
                    for step in base._modifiers:
                        if base._types.alike[
                            step.result, binary.event
                        ] and step.argument in base._types_of(other):
                            event = And(form.argument, step.join(Entity(other)))
                            modified = Join(form.property, event, form.reverse)
                            yield Candidate(modified, binary, entity, binary.result, (step, other))

    def _descriptions(self, binary: Binary) -> Iterator[tuple[Sequence[str], bool]]:
        """Words for the binary, and whether the answer is their object."""
        schema, (name, reverse) = self._base._types.schema, binary.steps[0]
        if len(binary.steps) == 2:
            yield (*schema[binary.steps[1][0]].words, *schema[name].words), True
            return
        yield schema[name].words, reverse
        if schema[name].inverse:
            yield schema[name].inverse, not reverse

    @cached_property
    def _type_lemmas(self) -> list[str]:
        return [" ".join(_described(words).lemmas) for words in self._base._types.words]

    @cached_property
    def _phrases(self) -> dict[str, list[str]]:
        """The phrases for which a binary is the best match, by their overlap."""
        entries = [
            (-x.overlap, phrase, x.predicate)
            for phrase, own in self._lexicon.binaries.items()
            for x in own
            if x.best
        ]
        found: dict[str, list[str]] = {}
        for _, phrase, predicate in sorted(entries):
            found.setdefault(predicate, []).append(phrase)
        return {predicate: phrases[:_PHRASES_PER_BINARY] for predicate, phrases in found.items()}


def worded(kind: Words, entity: Words, parts: Sequence[str], is_object: bool) -> list[Words]:
    """A question less its first word. A path is worded whole, and also by its last step alone."""
    last = _described(parts[-1])
    verb = next((n for n, tag in enumerate(last.tags) if tag.startswith("VB")), None)
    leading = last.tags[:1] in (("IN",), ("TO",))
    category = "PP" if leading else "NP" if verb is None else "NP VP" if verb else "VP"
    passive = verb is not None and last.tags[verb] in ("VBN", "VBG")
    slots = {
        "TYPE": kind,
        "ENTITY": entity,
        "ALL": last,
        "LAST": last,
        "FIRST": _described(parts[0]),
    }
    slots |= {"NOUN": Words(*(x[:verb] for x in last)), "VERB": Words(*(x[verb:] for x in last))}
    slots |= {"BE": _described("is" * passive), "AUX": _described("is" if passive else "does")}
    rules = [_RULES[category][is_object], *[_PATH_RULES[is_object]] * (len(parts) > 1)]
    return [
        sum((slots.get(x) or _described(x) for x in rule.split()), _described("")) for rule in rules
    ]


@cache
def _described(words: str) -> Words:
    return tagged([split(words)])[0]


def _named(name: str) -> Words:
    words = split(plain_name(name))
    return Words(words, ("NNP",) * len(words), words)
