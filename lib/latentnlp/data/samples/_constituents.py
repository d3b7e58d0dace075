"""The sample grammar's sentences as phrase-structure trees."""

from functools import cache

from latentnlp.core import Tree
from latentnlp.data._split import Split
from latentnlp.data._trees import ParsedSentence
from latentnlp.data.samples._structured import treebank

_BARE = ("det", "amod", "nn", "num", "advmod", "neg", "punct", "cc")
_PHRASES = {"N": "NP", "P": "NP", "I": "PP", "J": "ADJP", "W": "SBAR"}


@cache
def trees(train: int = 400) -> Split[Tree]:
    """The sentences of `treebank`, with 200 more in each of `dev` and `test`."""
    corpus = treebank(train)
    parts = corpus.train, corpus.dev, corpus.test
    return Split(corpus.source, *([_phrase(s, s.heads.index(0)) for s in part] for part in parts))


def _phrase(sentence: ParsedSentence, head: int) -> Tree:
    own, labels = Tree(sentence.tags[head], (sentence.words[head],)), sentence.labels
    if labels[head] in _BARE:
        return own
    below = {n: _phrase(sentence, n) for n, h in enumerate(sentence.heads) if h == head + 1}
    before, after = ([t for n, t in below.items() if (n > head) == side] for side in (False, True))
    label = "SBAR" if "sbar" in [labels[n] for n in below] else _PHRASES.get(own.label[0], "VP")
    if label == "NP":
        base = Tree(label, (*before, own))
        return Tree(label, (base, *after)) if after else base
    inside = len(after) - sum(n > head and labels[n] in ("cc", "conj", "punct") for n in below)
    phrase = Tree(label, (own, *after[:inside]))
    return Tree("S", (*before, phrase, *after[inside:])) if before else phrase
