"""Which words to annotate next."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import as_tokens
from latentnlp.tagging._tagger import Tagger
from latentnlp.tagging._task import composed

_CONTEXT = 4


class Suggestion(NamedTuple):
    word: str
    tokens: int
    guess: str  # the tagger's commonest tag for it, if there is a tagger
    example: str


def suggest_words(
    raw: Iterable[Sentence], done: Iterable[str] = (), tagger: Tagger | None = None, top: int = 100
) -> list[Suggestion]:
    """The commonest words that are not `done` or known to `tagger`.

    This is the order in which the annotators of Garrette and Baldridge (2013) worked.
    """
    text = [list(map(composed, sentence)) for sentence in as_tokens(raw)]
    skipped, counts = set(map(composed, done)), Counter(word for words in text for word in words)
    wanted = [
        w for w, _ in counts.most_common() if not (w in skipped or (tagger and tagger.knows(w)))
    ]
    guesses = {word: Counter[str]() for word in wanted[:top]}
    examples: dict[str, str] = {}
    tags = tagger.predict(text) if tagger else [[""] * len(words) for words in text]
    for words, found in zip(text, tags, strict=True):
        for place, word in enumerate(words):
            if word in guesses:
                guesses[word][found[place]] += 1
                if word not in examples:
                    examples[word] = " ".join(
                        words[max(place - _CONTEXT, 0) : place + _CONTEXT + 1]
                    )
    return [
        Suggestion(w, counts[w], seen.most_common(1)[0][0], examples[w])
        for w, seen in guesses.items()
    ]
