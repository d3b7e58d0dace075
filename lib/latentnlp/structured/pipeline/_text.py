"""From plain text to trees: a tokeniser, a tagger and the parser."""

import re
from collections.abc import Iterable
from functools import cache
from os import PathLike
from typing import Self

from latentnlp import data
from latentnlp.core import InputError, tokenize
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.data import ParsedSentence
from latentnlp.structured._treebank import as_trees
from latentnlp.structured.pipeline._parser import LookAhead, PipelineParser
from latentnlp.tagging import Tagger

_FOLDS = 4
_LOOK_AHEAD = LookAhead(depth=3)
_CLITIC = re.compile(r"(?i)(.+?)(n't|'(?:s|m|d|ll|re|ve)|(?<=^can)not)")
_ABBREVIATION = re.compile(r"(?:\w\.)+\w|[A-Z]|Mrs?|Ms|Dr|Prof|St|Jr|Inc|Corp|Co|Ltd|vs|etc")


def jackknife_tags(trees: Iterable[ParsedSentence], folds: int = _FOLDS) -> list[ParsedSentence]:
    """The trees with tags from a tagger that never saw them, and no lemmas or features.

    A parser trained on these meets the mistakes that it will meet in new text.
    """
    listed, found = as_trees(trees), []
    if not 2 <= folds <= len(listed):
        raise InputError(f"{len(listed)} sentences cannot be cut into {folds} folds")
    for fold in range(folds):
        start, end = (len(listed) * n // folds for n in (fold, fold + 1))
        tagger = Tagger().fit(tagged=[(t.words, t.tags) for t in listed[:start] + listed[end:]])
        pairs = zip(
            listed[start:end], tagger.predict(t.words for t in listed[start:end]), strict=True
        )
        found += [ParsedSentence(t.words, tuple(tags), t.heads, t.labels) for t, tags in pairs]
    return found


class TextParser:
    """Parses sentences that have no tags. With `english`, it splits "don't" as treebanks do."""

    def __init__(self, parser: PipelineParser | None = None, *, english: bool = False) -> None:
        self._parser, self._english = parser or PipelineParser(look_ahead=_LOOK_AHEAD), english
        self._tagger = Tagger()

    def fit(self, trees: Iterable[ParsedSentence]) -> Self:
        listed = as_trees(trees, gold=True)
        self._parser.fit(jackknife_tags(listed, min(_FOLDS, max(len(listed), 2))))
        self._tagger.fit(tagged=[(tree.words, tree.tags) for tree in listed])
        return self

    def predict(self, sentences: Iterable[Sentence]) -> list[ParsedSentence]:
        """A sentence is a string, or a list of tokens, which is left as it is."""
        if isinstance(sentences, str):
            raise InputError("expected a list of sentences, not one string: use parse for one")
        split = _english_tokens if self._english else tokenize
        words = [split(each) if isinstance(each, str) else tuple(each) for each in sentences]
        return self._parser.predict(
            zip(words, map(tuple, self._tagger.predict(words)), strict=True)
        )

    def parse(self, sentence: Sentence) -> ParsedSentence:
        return self.predict([sentence])[0]

    def save(self, path: str | PathLike[str]) -> None:
        metadata, arrays = self._parser._contents()
        arrays["tagger"] = self._tagger._as_array()
        save_model(path, "TextParser", metadata | {"english": self._english}, arrays)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, "TextParser") as (metadata, arrays):
            model = cls(PipelineParser._restored(metadata, arrays), english=metadata["english"])
            model._tagger = Tagger._from_array(arrays["tagger"])
        return model


@cache
def english_parser() -> TextParser:
    """A parser of English into Universal Dependencies, trained when first asked for.

    It learns from ParTUT's training file and the English Web Treebank's development file.
    """
    partut = data.universal_dependencies("english")
    return TextParser(english=True).fit([*partut.train, *partut.dev, *data.web_treebank("dev")])


def parse_english(sentence: Sentence) -> ParsedSentence:
    """One sentence's tokens, tags, heads and labels, by `english_parser`."""
    return english_parser().parse(sentence)


def _english_tokens(sentence: str) -> tuple[str, ...]:
    tokens: list[str] = []
    plain = tokenize(re.sub(r"([$£€])(?=\d)", r"\1 ", sentence))
    for place, token in enumerate(plain):
        if token == "." and 0 < place < len(plain) - 1 and _ABBREVIATION.fullmatch(tokens[-1]):
            tokens[-1] += token
        elif match := _CLITIC.fullmatch(token.replace("\u2019", "'")):
            tokens += [token[: match.end(1)], match[2]]
        else:
            tokens.append(token)
    return tuple(tokens)
