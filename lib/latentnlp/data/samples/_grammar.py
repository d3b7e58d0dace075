"""A small grammar of English with a French translation, and a random speaker of it.

Words follow Zipf's law, many are both noun and verb, and names are rare, so that the methods
have something to get wrong. The sentences are well formed and mostly nonsense.
"""

import random
from functools import cache

from latentnlp.data.samples._phrases import (
    Entry,
    French,
    Phrase,
    agreeing,
    english_forms,
    lexicon,
)

TOPICS = ("farm", "sea", "town", "stage")

_VERB_FORMS = {"VB": 0, "VBP": 0, "VBZ": 1, "VBD": 2, "VBN": 3, "VBG": 4}
_FINITE, _BARE, _ADVERB = r"s:dcl\np", r"s:b\np", r"(s\np)\(s\np)"
# English, then French for the masculine and the feminine.
_SINGULAR = [("the", "le", "la")] * 4 + [("a", "un", "une")] * 2 + [("that", "ce", "cette")]
_PLURAL = [("the", "les", "les")] * 3 + [("these", "ces", "ces"), ("some", "quelques", "quelques")]
_NUMBERS = [("two", "deux"), ("three", "trois"), ("ten", "dix"), ("12", "12"), ("40", "40")]
_PRONOUNS = [("he", "il"), ("she", "elle"), ("they", "ils")]
_MODALS = [("can", "peut", "peuvent"), ("must", "doit", "doivent"), ("will", "va", "vont")]
SYLLABLES = "ba do fi ka lo mar ne pol ri sa tu ven".split()


class Speaker:
    """Draws only through `random()`, whose sequence every version of Python keeps."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        self._topic = TOPICS[0]

    def sentence(self, topic: str | None = None, depth: int = 2) -> Phrase:
        """`depth` bounds the nesting of phrases."""
        self._topic = topic or self._random.choices(TOPICS)[0]
        clause = self._clause(depth)
        if depth and self._chance(0.12):
            opening = self._prepositional("s/s", 0)
            clause.attach(Phrase.of(",", ",", ",", ","), "punct", before=True)
            clause.attach(opening, "prep", before=True)
        elif depth and self._chance(0.12):
            english, french = self._random.choices([("and", "et"), ("but", "mais")])[0]
            clause.attach(Phrase.of(english, "CC", "conj", french), "cc")
            clause.attach(self._clause(depth - 1), "conj")
        return clause.attach(Phrase.of(".", ".", ".", "."), "punct")

    def _clause(self, depth: int) -> Phrase:
        if self._chance(0.2):
            english, french = self._random.choices(_PRONOUNS)[0]
            subject = Phrase.of(english, "PRP", "np", french)
            subject.plural, subject.feminine = english == "they", english == "she"
        else:
            subject = self._noun_phrase(depth)
        return self._predicate(subject, depth).attach(subject, "nsubj", before=True)

    def _predicate(self, subject: Phrase, depth: int) -> Phrase:
        plural, draw = subject.plural, self._random.random()
        tag, ending = ("VBP", "ent") if plural else ("VBZ", "e")
        is_, est = ("are", "sont") if plural else ("is", "est")
        if draw < 0.3:
            return self._verb_phrase(tag, _FINITE, ending, depth)
        if draw < 0.5:
            return self._verb_phrase("VBD", _FINITE, "aient" if plural else "ait", depth)
        if draw < 0.6:
            english, *forms = self._random.choices(_MODALS)[0]
            modal = Phrase.of(english, "MD", f"({_FINITE})/({_BARE})", forms[plural])
            return modal.attach(self._verb_phrase("VB", _BARE, "er", depth), "vc")
        if draw < 0.68:
            does = Phrase.of("do" if plural else "does", tag, f"({_FINITE})/({_BARE})", "")
            not_ = Phrase.of("not", "RB", _ADVERB, "ne")
            rest = self._verb_phrase("VB", _BARE, ending, depth)
            rest.french.insert(1, French("pas", not_.head))
            return does.attach(not_, "neg").attach(rest, "vc")
        if draw < 0.76:
            rest = self._verb_phrase("VBG", r"s:ng\np", ending, depth)
            auxiliary = Phrase.of(is_, tag, rf"({_FINITE})/(s:ng\np)", "")
            return auxiliary.attach(rest, "vc")
        if draw < 0.84:
            entry = self._entry("transitive")
            french = agreeing(f"{entry.french[:-2]}é", subject.feminine, plural)
            rest = Phrase.of(english_forms(entry)[3], "VBN", r"s:pss\np", french)
            by = Phrase.of("by", "IN", f"({_ADVERB})/np", "par")
            rest.attach(by.attach(self._noun_phrase(depth - 1), "pobj"), "prep")
            return Phrase.of(is_, tag, rf"({_FINITE})/(s:pss\np)", est).attach(rest, "vc")
        if draw < 0.91 or depth <= 0:
            copula = Phrase.of(is_, tag, rf"({_FINITE})/(s:adj\np)", est)
            return copula.attach(self._adjective(subject, r"s:adj\np"), "acomp")
        if draw < 0.96:
            to = Phrase.of("to", "TO", rf"(s:to\np)/({_BARE})", "")
            to.attach(self._verb_phrase("VB", _BARE, "er", depth - 1), "vc")
            wants = "want" if plural else "wants"
            verb = Phrase.of(wants, tag, rf"({_FINITE})/(s:to\np)", f"désir{ending}")
            return verb.attach(to, "xcomp")
        that = Phrase.of("that", "IN", "s:em/s:dcl", "que").attach(self._clause(depth - 1), "sbar")
        thinks = Phrase.of("think" + "s" * (not plural), tag, f"({_FINITE})/s:em", f"pens{ending}")
        return thinks.attach(that, "ccomp")

    def _verb_phrase(self, tag: str, category: str, ending: str, depth: int) -> Phrase:
        transitive = self._chance(0.8)
        entry = self._entry("transitive" if transitive else "intransitive")
        english, french = english_forms(entry)[_VERB_FORMS[tag]], entry.french[:-2] + ending
        phrase = Phrase.of(english, tag, f"({category})/np" if transitive else category, french)
        if transitive:
            phrase.attach(self._noun_phrase(depth - 1), "dobj")
        if self._chance(0.15):
            entry = self._entry("adverb")
            adverb = Phrase.of(entry.english[0], "RB", _ADVERB, entry.french)
            phrase.attach(adverb, "advmod")
            phrase.french.insert(1, phrase.french.pop())  # French keeps it next to the verb
        if depth > 0 and self._chance(0.25):
            phrase.attach(self._prepositional(_ADVERB, depth - 1), "prep")
        return phrase

    def _noun_phrase(self, depth: int) -> Phrase:
        if self._chance(0.12):
            name = "".join(self._random.choices(SYLLABLES, k=2 + self._chance(0.4))).title()
            return Phrase.of(name, "NNP", "n", name)
        phrase = self._noun(self._chance(0.35), "n")
        if self._chance(0.12):
            modifier = self._noun(False, "n/n")
            modifier.french.insert(0, French("de", modifier.head, sure=False))
            phrase.attach(modifier, "nn", before=True, swap=True)
        if self._chance(0.35):
            adjective = self._adjective(phrase, "n/n")
            swap = adjective.head.text not in ("small", "big", "young")
            phrase.attach(adjective, "amod", before=True, swap=swap)
        self._determine(phrase)
        if depth > 0 and self._chance(0.15):
            of = Phrase.of("of", "IN", r"(np\np)/np", "de")
            phrase.attach(of.attach(self._noun_phrase(depth - 1), "pobj"), "prep")
        elif depth > 0 and self._chance(0.08):
            phrase.attach(self._prepositional(r"np\np", depth - 1), "prep")
        elif depth > 0 and self._chance(0.08):
            that = Phrase.of("that", "WDT", rf"(np\np)/({_FINITE})", "qui")
            phrase.attach(that.attach(self._predicate(phrase, 0), "sbar"), "rcmod")
        return phrase

    def _determine(self, phrase: Phrase) -> None:
        if phrase.plural and self._chance(0.25):
            phrase.french.insert(0, French("des", None))
        elif phrase.plural and self._chance(0.2):
            english, french = self._random.choices(_NUMBERS)[0]
            phrase.attach(Phrase.of(english, "CD", "n/n", french), "num", before=True)
        else:
            english, *forms = self._random.choices(_PLURAL if phrase.plural else _SINGULAR)[0]
            if english == "a" and phrase.english[0].text[0] in "aeiou":
                english = "an"
            determiner = Phrase.of(english, "DT", "np/n", forms[phrase.feminine])
            phrase.attach(determiner, "det", before=True)

    def _noun(self, plural: bool, category: str) -> Phrase:
        entry = self._entry("masculine" if self._chance(0.55) else "feminine")
        english, french = english_forms(entry)[plural], agreeing(entry.french, False, plural)
        phrase = Phrase.of(english, "NNS" if plural else "NN", category, french)
        phrase.plural, phrase.feminine = plural, entry.kind == "feminine"
        return phrase

    def _adjective(self, noun: Phrase, category: str) -> Phrase:
        entry = self._entry("adjective")
        french = agreeing(entry.french, noun.feminine, noun.plural)
        return Phrase.of(entry.english[0], "JJ", category, french)

    def _prepositional(self, category: str, depth: int) -> Phrase:
        entry = self._entry("preposition")
        preposition = Phrase.of(entry.english[0], "IN", f"({category})/np", entry.french)
        return preposition.attach(self._noun_phrase(depth), "pobj")

    def _entry(self, kind: str) -> Entry:
        topic = self._topic if self._chance(0.6) else "any"
        entries = _entries(topic, kind) or _entries("any", kind)
        return self._random.choices(entries, [1 / (n + 1) for n in range(len(entries))])[0]

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability


@cache
def _entries(topic: str, kind: str) -> list[Entry]:
    return [entry for entry in lexicon() if entry[:2] == (topic, kind)]
