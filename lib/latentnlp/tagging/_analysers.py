"""Stand-ins for a morphological analyser and an ordinary dictionary, to give `Propagation`."""

import random
from collections import Counter
from collections.abc import Iterable
from functools import cache

from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import as_tokens
from latentnlp.tagging._task import composed


def learned_segments(
    raw: Iterable[Sentence], commonest: int = 5000, seed: int = 0
) -> dict[str, list[str]]:
    """Each word of letters cut into morphs, as `un+kind+ly`, by Morfessor and with no supervision.

    The morphs are learned from the `commonest` words in lower case.
    """
    import morfessor

    counts = Counter(composed(word) for sentence in as_tokens(raw) for word in sentence)
    words = [word for word, _ in counts.most_common() if any(map(str.isalpha, word))]
    if not words:
        return {}
    model = morfessor.BaselineModel()
    model.load_data([(1, word) for word in list(dict.fromkeys(map(str.lower, words)))[:commonest]])
    # Morfessor has no settings for these: it shuffles by the shared generator, and draws a bar.
    state, bar = random.getstate(), morfessor.utils.show_progress_bar
    try:
        random.seed(seed)
        morfessor.utils.show_progress_bar = False
        model.train_batch()
    finally:
        random.setstate(state)
        morfessor.utils.show_progress_bar = bar
    return {word: ["+".join(model.viterbi_segment(word.lower())[0])] for word in words}


def english_classes(word: str) -> list[str]:
    """The word's broad classes in LemmInflect's lexicon, such as NOUN and VERB."""
    return sorted(_lemmas(word.lower()))


@cache
def english_analyses(word: str) -> list[str]:
    """Analyses such as `walk+VERB+VBZ`, from LemmInflect's lexicon."""
    import lemminflect

    return sorted(
        f"{lemma}+{kind}+{inflection}"
        for kind, lemmas in _lemmas(word.lower()).items()
        for lemma in lemmas
        for inflection, forms in lemminflect.getAllInflections(lemma, kind).items()
        if word.lower() in forms
    )


@cache
def _lemmas(word: str) -> dict[str, tuple[str, ...]]:
    import lemminflect

    return lemminflect.getAllLemmas(word)
