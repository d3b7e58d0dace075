"""Free dependency treebanks, and the tagged web text in one of them."""

import re
from functools import cache

from latentnlp.core import InputError
from latentnlp.data._catalogue import DataUse
from latentnlp.data._conllu import XPOS, Conllu
from latentnlp.data._fetch import fetch
from latentnlp.data._nltk import zipped_texts
from latentnlp.data._split import Split, dealt, with_last_tenth
from latentnlp.data._tagged import TaggedSentence
from latentnlp.data._text import read_lines
from latentnlp.data._trees import ParsedSentence, parsed_lines, read_treebank

_NLTK = DataUse("nltk", "substitute")
_CONLLX_TEST_SENTENCES = 206
_UNIVERSAL = {
    "english": "en_partut",
    "italian": "it_partut",
    "slovenian": "sl_sst",
    "swedish": "sv_lines",
    "turkish": "tr",
}
_WEB_TAGS = {"HYPH": ".", "NFP": ".", "ADD": "X", "AFX": "X", "GW": "X", "XX": "X"}


@cache
def wsj_dependencies(fold: int = 0) -> Split[ParsedSentence]:
    """3,914 unlabelled trees of the Wall Street Journal, split by article.

    A tenth is for development. The five folds test on the five parts of the rest.
    """
    if fold not in range(5):
        raise InputError(f"the folds are 0 to 4, not {fold}")
    turns = "".join("d" if n % 10 == 9 else "tx"[(n - n // 10) % 5 == fold] for n in range(50))
    return dealt(_NLTK, _wsj_articles(), turns)


@cache
def conllx_spanish() -> Split[ParsedSentence]:
    """Cast3LB as in the CoNLL-X task: 3,306 sentences in `train` and `dev`, and 206 in `test`.

    The archive has another split. The task's is recognised by its counts of sentences and tokens.
    """
    test, train = _conll2007("esp", "utf-8")
    cut = _CONLLX_TEST_SENTENCES
    return with_last_tenth(DataUse("nltk", "same"), test[cut:] + train, test[:cut])


@cache
def basque() -> Split[ParsedSentence]:
    """The 3LB treebank, in which many sentences have several roots or crossing arcs."""
    test, train = _conll2007("eus", "latin-1")
    return with_last_tenth(_NLTK, train, test)


@cache
def universal_dependencies(language: str) -> Split[ParsedSentence]:
    """English, Italian, Slovenian, Swedish or Turkish. `dev` is the training file's last tenth."""
    if language not in _UNIVERSAL:
        raise InputError.unknown("language", language, _UNIVERSAL)
    name = f"ud_{language}"
    train, test = (
        read_treebank(fetch(name, f"{_UNIVERSAL[language]}-ud-{part}.conllu"))
        for part in ("train", "test")
    )
    return with_last_tenth(DataUse(name, "substitute"), train, test)


@cache
def web_treebank(part: str) -> list[ParsedSentence]:
    """The "dev" or "test" part of the English Web Treebank, in Universal Dependencies."""
    return read_treebank(fetch("ud_english", f"en_ewt-ud-{part}.conllu"))


@cache
def web_tagging(genre: str) -> Split[TaggedSentence]:
    """Twelve coarse tags: news to train on, and "answers", "newsgroup" or "reviews" to test on."""
    coarse = dict(re.findall(r"(\S+)\t(\S+)", zipped_texts("universal_tagset", "en-ptb.map")[0]))
    coarse |= _WEB_TAGS
    parts = [[TaggedSentence(t.words, t.tags) for trees in _wsj_articles() for t in trees]]
    for part in ("dev", "test"):
        path = fetch("ud_english", f"en_ewt-ud-{part}.conllu")
        lines = read_lines(path)
        genres = re.findall(r"^# sent_id = ([a-z]+)", "\n".join(lines), re.M)
        if genre not in genres:
            raise InputError.unknown("genre", genre, genres)
        sentences = zip(genres, Conllu(path, lines, XPOS).sentences, strict=True)
        parts.append([sentence for kind, sentence in sentences if kind == genre])
    mapped = ([s._replace(tags=[coarse[tag] for tag in s.tags]) for s in part] for part in parts)
    return Split(DataUse("ud_english", "substitute"), *mapped)


@cache
def _wsj_articles() -> list[list[ParsedSentence]]:
    def tree(block: str) -> ParsedSentence:
        words, tags, heads = zip(*map(str.split, block.splitlines()), strict=True)
        return ParsedSentence(words, tags, tuple(map(int, heads)))

    texts = zipped_texts("dependency_treebank", r"wsj_\d+.dp")
    return [list(map(tree, re.split(r"\n\s*\n", text.strip()))) for text in texts]


def _conll2007(language: str, encoding: str) -> list[list[ParsedSentence]]:
    texts = zipped_texts("conll2007", rf"{language}\.(test|train)", encoding)
    return [parsed_lines("conll2007.zip", text.split("\n")) for text in texts]
