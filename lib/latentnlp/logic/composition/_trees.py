"""A dependency tree as linked nodes, in the style of Universal Dependencies whatever its own."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from latentnlp.core import DataUnavailableError
from latentnlp.data import ParsedSentence
from latentnlp.logic.formulas._boxes import symbol_for
from latentnlp.tagging import english_lemma

_LABELS = {
    "dobj": "obj",
    "dative": "iobj",
    "nsubjpass": "nsubj",
    "auxpass": "aux",
    "neg": "advmod",
    "nn": "compound",
}
_LABELS |= {
    "relcl": "acl",
    "rcmod": "acl",
    "poss": "nmod",
    "npadvmod": "obl",
    "oprd": "xcomp",
    "num": "nummod",
}
_PENN = {
    "NNP": "PROPN",
    "NN": "NOUN",
    "VB": "VERB",
    "JJ": "ADJ",
    "RB": "ADV",
    "PRP": "PRON",
    "CD": "NUM",
}
_FOR_LEMMAS = {"NOUN": "N", "VERB": "V", "AUX": "V", "ADJ": "J", "ADV": "R"}


@dataclass(eq=False)
class Node:
    number: int
    word: str
    tag: str
    label: str
    children: list["Node"] = field(default_factory=list)

    @property
    def lemma(self) -> str:
        part = _FOR_LEMMAS.get(self.tag)
        return english_lemma(self.word, part) if part else self.word.lower()

    @property
    def symbol(self) -> str:
        """A name is capitalised."""
        return symbol_for(self.lemma.capitalize() if self.tag == "PROPN" else self.lemma)

    def find(self, *labels: str) -> list["Node"]:
        return [child for child in self.children if child.label in labels]


def nodes_of(tree: ParsedSentence, start: int = 0) -> list[Node]:
    """Numbered from `start`. A preposition or a copula that heads its phrase goes under it."""
    heads, labels = (
        [head - 1 for head in tree.heads],
        [x.lower().partition(":")[0] for x in tree.column("labels")],
    )
    tags = [
        next((x for penn, x in _PENN.items() if tag.startswith(penn)), tag) for tag in tree.tags
    ]
    for n, head in enumerate(heads):
        linking = labels[n] in ("attr", "acomp") and english_lemma(tree.words[head], "V") == "be"
        if head >= 0 and (linking or labels[n] in ("pobj", "pcomp")):
            heads[n], labels[n] = (
                heads[head],
                labels[head]
                if linking or labels[head] not in ("prep", "agent", "dative")
                else "obl",
            )
            heads[:] = [n if x == head else x for x in heads]
            heads[head], labels[head] = n, "cop" if linking else "case"
    _mend(tree.words, tags, labels, heads)
    rows = zip(tree.words, tags, labels, heads, strict=True)
    nodes = [
        Node(start + n, word, tag, _LABELS.get(x, x) if head >= 0 else "root")
        for n, (word, tag, x, head) in enumerate(rows)
    ]
    for node, head in zip(nodes, heads, strict=True):
        if head >= 0:
            nodes[head].children.append(node)
    return nodes


def _mend(words: Sequence[str], tags: list[str], labels: list[str], heads: list[int]) -> None:
    """Two common slips of a parser: an adjective for a noun, and `is playing guitar` for a kind of
    guitar.
    """
    for n, head in enumerate(heads):
        if head >= 0 and labels[n] == "det" and tags[head] == "ADJ":
            tags[head] = "NOUN"
        progressive = (
            n and labels[n - 1] == "cop" and heads[n - 1] == head and words[n].endswith("ing")
        )
        if progressive and head > n and labels[n] in ("amod", "compound"):
            heads[:n] = [n if x == head else x for x in heads[:n]]
            heads[n], labels[n], tags[n], labels[n - 1] = heads[head], labels[head], "VERB", "aux"
            heads[head], labels[head] = n, "obj"


def spacy_parser(name: str) -> Callable[[Iterable[str]], list[ParsedSentence]]:
    """A spaCy model that you have installed, in place of `english_parser().predict`."""
    try:
        import spacy

        model = spacy.load(name)
    except (ImportError, OSError):
        raise DataUnavailableError(f"spaCy and its model {name} must be installed") from None
    return lambda sentences: list(map(_from_spacy, model.pipe(sentences)))


def _from_spacy(tokens: Any) -> ParsedSentence:
    rows: list[Any] = [
        (x.text, x.pos_, 0 if x.head.i == x.i else x.head.i + 1, x.dep_) for x in tokens
    ]
    words, tags, heads, labels = (tuple(row[n] for row in rows) for n in range(4))
    return ParsedSentence(words, tags, heads, labels)
