"""A small thesaurus, and sentence pairs and questions that are worded from it."""

import csv
import random
from functools import cache

import numpy as np

from latentnlp.data._candidates import CandidateSet, Passage
from latentnlp.data._catalogue import DataUse
from latentnlp.data._knowledge import Sense, Vectors, WordKnowledge
from latentnlp.data._sentence_pairs import LabelledPair
from latentnlp.data._split import Split
from latentnlp.data._trees import ParsedSentence
from latentnlp.data.samples._grammar import SYLLABLES
from latentnlp.data.samples._semantic import path

_SOURCE = DataUse("sample_thesaurus", "sample")
# The senses that may fill each role of an event.
_ROLES = {
    "trait": "big small old new famous unknown quiet noisy",
    "agent": "farmer sailor actor merchant doctor",
    "verb": "repair damage open close praise blame purchase auction paint visit",
    "quality": "big small old new famous unknown quiet noisy",
    "object": "barn theatre inn mill tower boat cart tractor bicycle violin piano drum",
    "place": "city harbour market field",
}
_Event = dict[str, str]


@cache
def thesaurus() -> WordKnowledge:
    """About fifty senses. A word's vector marks its senses and their broader ones."""
    return read_thesaurus("thesaurus.tsv", "the sample thesaurus")


def read_thesaurus(table_name: str, name: str) -> WordKnowledge:
    with path(table_name).open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    senses, index = {}, dict[tuple[str, str], list[str]]()
    for part, text, broader, opposite, gloss in rows:
        words = tuple(text.split())
        senses[words[0]] = Sense(words, gloss, tuple(broader.split()), tuple(opposite.split()))
        for word in words:
            index.setdefault((part, word), []).append(words[0])

    def vectors() -> Vectors:
        words = [word for _, word in index]
        table = [
            [0.5 ** known.ancestors(word).get(key, np.inf) for key in senses] for word in words
        ]
        return {word: row for row, word in enumerate(words)}, np.array(table)

    known = WordKnowledge(senses, index, None, vectors, name)
    return known


@cache
def sentence_pairs(entailment: bool = False) -> Split[LabelledPair]:
    """300, 100 and 200 pairs of parsed sentences. One label in ten is wrong.

    A paraphrase may lose one detail, and an entailed sentence all of them.
    """
    draw, pairs = random.Random(900 + entailment), []
    for _ in range(600):
        first, same = _event(draw), draw.random() < 0.55
        second = dict(first) if same else _altered(draw, first)
        for role in ("trait", "quality", "place"):
            if draw.random() < (0.6 if entailment else 0.15) and second[role] == first[role]:
                del second[role]
        pairs.append(
            LabelledPair(_tree(draw, first), _tree(draw, second), same != (draw.random() < 0.1))
        )
    return Split(_SOURCE, pairs[:300], pairs[300:400], pairs[400:])


@cache
def answer_candidates() -> Split[CandidateSet]:
    """40 questions in each part, with ten sentences each. The right ones come first."""
    draw, sets = random.Random(910), []
    for _ in range(120):
        event, asks, right = _event(draw), _pick(draw, "PERSON DATE"), 1 + int(3 * draw.random())
        verb, thing = _word(draw, event["verb"]), event["object"]
        thing = _word(draw, thesaurus().senses[thing].broader[0] if draw.random() < 0.3 else thing)
        opening = f"who {_past(verb)}" if asks == "PERSON" else f"when did someone {verb}"
        question = f"{opening} the {_word(draw, event['quality'])} {thing} ?"
        candidates = [
            _report(draw, event if n < right else _altered(draw, event), asks if n < right else "")
            for n in range(10)
        ]
        sets.append(CandidateSet(question, candidates, [n < right for n in range(10)]))
    return Split(_SOURCE, sets[:40], sets[40:80], sets[80:])


def _pick(draw: random.Random, options: str) -> str:
    return draw.choices(options.split())[0]


def _word(draw: random.Random, sense: str) -> str:
    words = thesaurus().senses[sense].words
    return words[0] if draw.random() < 0.3 else draw.choices(words)[0]


def _past(verb: str) -> str:
    return verb.removesuffix("e") + "ed"


def _event(draw: random.Random) -> _Event:
    return {role: _pick(draw, senses) for role, senses in _ROLES.items()}


def _altered(draw: random.Random, event: _Event) -> _Event:
    if draw.random() < 0.3 and event["trait"] != event["quality"]:
        return event | {"trait": event["quality"], "quality": event["trait"]}
    role = _pick(draw, "verb verb object object quality")
    others = " ".join(sense for sense in _ROLES[role].split() if sense != event[role])
    return event | {role: _pick(draw, others)}


def _tree(draw: random.Random, event: _Event) -> ParsedSentence:
    """A token is its own role, its head's role, a word, a tag and a label."""

    def phrase(role: str, label: str, adjective: str = "") -> list[tuple[str, ...]]:
        said = (
            [(adjective, role, _word(draw, event[adjective]), "ADJ", "amod")]
            if adjective in event
            else []
        )
        return [
            ("", role, "the", "DET", "det"),
            *said,
            (role, "verb", _word(draw, event[role]), "NOUN", label),
        ]

    verb = ("verb", "root", _past(_word(draw, event["verb"])), "VERB", "root")
    tokens = [*phrase("agent", "nsubj", "trait"), verb, *phrase("object", "obj", "quality")]
    if "place" in event:
        where = [("", "place", _pick(draw, "near at"), "ADP", "case"), *phrase("place", "obl")]
        tokens = where + tokens if draw.random() < 0.3 else tokens + where
    roles, heads, words, tags, labels = zip(*tokens, strict=True)
    return ParsedSentence(
        words, tags, tuple(("root", *roles).index(head) for head in heads), labels
    )


def _report(draw: random.Random, event: _Event, needed: str) -> Passage:
    tree = _tree(draw, event)
    tokens = [(word, "") for word in tree.words]
    if needed == "PERSON" or draw.random() < 0.5:
        name = "".join(draw.choices(SYLLABLES, k=2)).title()
        tokens.insert(tree.labels.index("nsubj") + 1, (name, "PERSON"))
    if needed == "DATE" or draw.random() < 0.5:
        tokens += [("in", ""), (str(1850 + int(140 * draw.random())), "DATE")]
    return Passage(*zip(*tokens, (".", ""), strict=True))
