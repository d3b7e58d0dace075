"""The sample grammar's sentences as trees, with named entities, and with preposition senses."""

import random
from functools import cache

from latentnlp.data._catalogue import DataUse
from latentnlp.data._entities import Preposition
from latentnlp.data._split import Split
from latentnlp.data._tagged import TaggedSentence
from latentnlp.data._trees import ParsedSentence
from latentnlp.data.samples._grammar import SYLLABLES, TOPICS, Speaker
from latentnlp.data.samples._phrases import Word, lexicon

_SOURCE = DataUse("sample_grammar", "sample")
_HELD_OUT = 200
_TYPES = ("PER", "ORG", "LOC")
_TYPE_ODDS = {"nsubj": (5, 3, 2), "dobj": (2, 6, 2), "pobj": (1, 2, 7)}
_CUES = {"PER": "Dr.", "ORG": "the", "LOC": "old"}
_SECOND_WORDS = {"PER": ("Smith", "Lee"), "ORG": ("Bank", "Lee"), "LOC": ("Bay", "Bank")}


@cache
def treebank(train: int = 400, scrambled: float = 0.0) -> Split[ParsedSentence]:
    """Labelled trees, with 200 more in each of `dev` and `test`.

    A share `scrambled` of the phrases after a noun move to the end, so that arcs cross.
    """
    speaker, draw, trees = Speaker(500), random.Random(500), []
    for _ in range(train + 2 * _HELD_OUT):
        words = speaker.sentence().english
        for word in list(words):
            if word.category.startswith(r"(np\np)") and draw.random() < scrambled:
                words = sorted(words[:-1], key=lambda w: _descends(w, word)) + words[-1:]
        trees.append(_tree(words))
    return Split(_SOURCE, trees[2 * _HELD_OUT :], trees[:_HELD_OUT], trees[_HELD_OUT:][:_HELD_OUT])


@cache
def entities(train: int = 400, domain: int = 0) -> Split[TaggedSentence]:
    """Invented people, firms and places, whose type their role and their neighbours hint at.

    Domains 0 and 1 have other topics, and favour other names.
    """
    speaker, draw = Speaker(600 + domain), random.Random(600 + domain)
    shuffle = random.Random(0).random
    names = sorted(((a + b).title() for a in SYLLABLES for b in SYLLABLES), key=lambda _: shuffle())
    pools = {kind: names[n :: len(_TYPES)][:: -1 if domain else 1] for n, kind in enumerate(_TYPES)}
    odds = [1 / (rank + 2) for rank in range(len(names) // len(_TYPES))]

    def tokens(word: Word) -> list[tuple[str, str]]:
        if word.tag not in ("NNP", "PRP"):
            return [(word.text, "O")]
        kind = draw.choices(_TYPES, _TYPE_ODDS[word.relation])[0]
        cue = [(_CUES[kind], "O")] * (draw.random() < 0.3)
        second = [(draw.choices(_SECOND_WORDS[kind])[0], f"I-{kind}")] * (draw.random() < 0.25)
        return [*cue, (draw.choices(pools[kind], odds)[0], f"B-{kind}"), *second]

    topics = (TOPICS[2 * domain + n % 2] for n in range(train + 2 * _HELD_OUT))
    drawn = (speaker.sentence(topic).english for topic in topics)
    found = [TaggedSentence.of(pair for word in words for pair in tokens(word)) for words in drawn]
    return Split(_SOURCE, found[2 * _HELD_OUT :], found[:_HELD_OUT], found[_HELD_OUT:][:_HELD_OUT])


@cache
def preposition_senses(sentences: int = 400, domain: int = 0) -> Split[Preposition]:
    """A made-up sense for each preposition, from its object's gender in French. All are `train`."""
    speaker, examples = Speaker(700 + domain), []
    feminine = {entry.english[0] for entry in lexicon() if entry.kind == "feminine"}
    for number in range(sentences):
        words = speaker.sentence(TOPICS[(domain + number % 3) % len(TOPICS)]).english
        for word in words:
            if word.relation == "pobj" and word.head:
                sense = "Locus" if word.text.removesuffix("s") in feminine else "Goal"
                sense = {"of": "Whole", "by": "Agent"}.get(word.head.text, sense)
                examples.append(Preposition(_tree(words), words.index(word.head), sense))
    return Split(_SOURCE, examples, [], [])


def _tree(words: list[Word]) -> ParsedSentence:
    heads = [words.index(word.head) + 1 if word.head else 0 for word in words]
    texts, tags, labels = zip(*((w.text, w.tag, w.relation) for w in words), strict=True)
    return ParsedSentence(texts, tags, tuple(heads), labels)


def _descends(word: Word | None, ancestor: Word) -> bool:
    return word is not None and (word is ancestor or _descends(word.head, ancestor))
