"""`latentnlp tag`."""

import gc
import io
import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from latentnlp.cli._options import Encoding, option
from latentnlp.cli._output import check_model_path, print_table, say
from latentnlp.core import UNTAGGED, InputError, tokenize

if TYPE_CHECKING:
    from latentnlp.data import TaggedSentence
    from latentnlp.data._conllu import Conllu

_FORMATS = ("conllu", "columns", "inline")
_TAGS_SHOWN = 80
_UNSPLIT_END = re.compile(r"\w\w[.!?]")

tag = typer.Typer(
    help="Learn a tagger from a word list and some text.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

_Dictionary = Annotated[
    list[Path] | None, option("FILE", "A word and its tags on each line. May be repeated.")
]
_Tagged = Annotated[
    list[Path] | None,
    option("FILE", "CoNLL-U, two columns, word|TAG or word/TAG. May be repeated."),
]
_Model = Annotated[Path, option("FILE", "A model from tag train.")]
_Split = Annotated[
    bool, typer.Option("--tokenize", help="Split punctuation from words, and not only at spaces.")
]
_Xpos = Annotated[bool, typer.Option("--xpos", help="In CoNLL-U, use XPOS in place of UPOS.")]
_RAW_HELP = "Text with a sentence on each line, or CoNLL-U. May be repeated."


@tag.command()
def train(
    model: Annotated[Path, option("FILE", "Where to save the model.")],
    dictionary: _Dictionary = None,
    tagged: _Tagged = None,
    raw: Annotated[list[Path] | None, option("FILE", _RAW_HELP)] = None,
    classes: Annotated[
        Path | None, option("FILE", "An ordinary dictionary, whose word classes are not your tags.")
    ] = None,
    analyses: Annotated[
        Path | None, option("FILE", "Words and their morphological analyses, as flookup prints.")
    ] = None,
    split: _Split = False,
    xpos: _Xpos = False,
    encoding: Encoding = None,
    seed: Annotated[int, option("N", "Breaks ties, and shuffles. Default: 0.", min=0)] = 0,
) -> None:
    """Train a tagger. With --tagged and no --raw, it is a plain supervised one."""
    from latentnlp import data
    from latentnlp.tagging import Propagation, Tagger

    if not dictionary and not tagged:
        raise InputError("give --dictionary, --tagged or both")
    if not raw and (not tagged or classes or analyses):
        raise InputError("--raw is needed, unless you train on --tagged sentences alone")
    check_model_path(model)
    gc.disable()  # there are millions of small objects to scan, and no cycles to find
    entries, sentences = _annotation(dictionary, tagged, encoding, xpos)
    pairs = _pairs(entries, sentences)
    known = {word for word, _ in pairs}
    text = _raw(raw or [], encoding, known.__contains__ if split else None)
    _describe(pairs, text)
    propagation = Propagation(
        analyser=data.read_analyses(analyses, encoding) if analyses else None,
        classes=data.read_tag_dictionary(classes, encoding) if classes else None,
    )
    Tagger(propagation=propagation, seed=seed).fit(text, entries, sentences).save(model)
    say(f"Saved {model}")


@tag.command()
def run(
    model: _Model,
    file: Annotated[
        Path,
        typer.Argument(
            help="A sentence on each line, or CoNLL-U. Default: stdin.", show_default=False
        ),
    ] = Path("-"),
    form: Annotated[
        str, option("conllu|columns|inline", "Default: conllu. Inline is word|TAG.", "--format")
    ] = "conllu",
    split: _Split = False,
    xpos: _Xpos = False,
    encoding: Encoding = None,
) -> None:
    """Tag a text. Given CoNLL-U, it keeps the tokens and all the other columns."""
    from latentnlp.data import TaggedSentence
    from latentnlp.data._conllu import UPOS, XPOS, conllu_lines
    from latentnlp.tagging import Tagger

    if form not in _FORMATS:
        raise InputError.unknown("format", form, _FORMATS)
    gc.disable()
    tagger = Tagger.load(model)
    text, source = _text(file, encoding, tagger.knows if split else None, xpos)
    tags = tagger.predict(text)
    pairs = (zip(*sentence, strict=True) for sentence in zip(text, tags, strict=True))
    if form == "inline":
        _write(" ".join(f"{word}|{tag}" for word, tag in sentence) for sentence in pairs)
    elif form == "columns":
        blocks = ("".join(f"{word}\t{tag}\n" for word, tag in sentence) for sentence in pairs)
        _write(block for block in blocks if block)
    elif source:
        _write(source.with_tags(tags))
    else:
        _write(conllu_lines(map(TaggedSentence, text, tags), XPOS if xpos else UPOS))


@tag.command()
def score(
    model: _Model,
    file: Annotated[Path, typer.Argument(help="Tagged text, in any format that train reads.")],
    xpos: _Xpos = False,
    encoding: Encoding = None,
) -> None:
    """Accuracy on tagged text: in total, and on words that had a tag in training or had none."""
    from latentnlp import data, metrics
    from latentnlp.tagging import Tagger

    tagger, gold = Tagger.load(model), data.read_tagged(file, encoding, xpos)
    found = tagger.predict([sentence.words for sentence in gold])
    totals = metrics.tag_counts(found, gold, tagger.knows).sum(0)
    sizes, scores = (totals[1] + totals[3], totals[1], totals[3]), metrics.tag_accuracy(*totals)
    print_table(
        ["Words", "Accuracy %", "Tokens"],
        [
            (name, "-" if math.isnan(value) else f"{value:.2f}", str(size))
            for name, value, size in zip(scores._fields, scores, sizes, strict=True)
        ],
    )
    if unseen := sorted({tag for _, tags in gold for tag in tags} - {UNTAGGED, *tagger.tags}):
        say(f"warning: {file} has tags that the model lacks: {' '.join(unseen[:_TAGS_SHOWN])}")


@tag.command()
def suggest(
    raw: Annotated[list[Path], option("FILE", _RAW_HELP)],
    dictionary: _Dictionary = None,
    tagged: _Tagged = None,
    model: Annotated[Path | None, option("FILE", "Skip its words, and show its guesses.")] = None,
    top: Annotated[int, option("N", "How many words. Default: 100.", "--top", "-n", min=1)] = 100,
    split: _Split = False,
    xpos: _Xpos = False,
    encoding: Encoding = None,
) -> None:
    """List the commonest words that have no tag yet, as a table to fill in and train on."""
    from latentnlp.core._spreadsheets import guarded
    from latentnlp.tagging import Tagger, suggest_words

    gc.disable()
    tagger = Tagger.load(model) if model else None
    done = {word for word, _ in _pairs(*_annotation(dictionary, tagged, encoding, xpos))}

    def known(word: str) -> bool:
        return word in done or (tagger is not None and tagger.knows(word))

    def cell(value: Any) -> str:
        text = guarded(str(value))
        return '"' + text.replace('"', '""') + '"' if '"' in text else text

    found = suggest_words(_raw(raw, encoding, known if split else None), done, tagger, top)
    rows = [(word, "", *rest) for word, *rest in found]
    _write(
        "\t".join(map(cell, row)) for row in [("word", "tags", "count", "guess", "example"), *rows]
    )


def _annotation(
    dictionaries: list[Path] | None, tagged: list[Path] | None, encoding: str | None, xpos: bool
) -> tuple[dict[str, list[str]], list["TaggedSentence"]]:
    from latentnlp import data

    entries: dict[str, list[str]] = {}
    for path in dictionaries or ():
        for word, tags in data.read_tag_dictionary(path, encoding).items():
            entries.setdefault(word, []).extend(tags)
    return entries, [s for path in tagged or () for s in data.read_tagged(path, encoding, xpos)]


def _pairs(
    entries: dict[str, list[str]], sentences: list["TaggedSentence"]
) -> list[tuple[str, str]]:
    pairs = [(word, tag) for word, tags in entries.items() for tag in tags]
    pairs += [pair for sentence in sentences for pair in zip(*sentence, strict=True)]
    return [pair for pair in dict.fromkeys(pairs) if pair[1] != UNTAGGED]


def _text(
    path: Path, encoding: str | None, keep_whole: Callable[[str], bool] | None, xpos: bool = False
) -> tuple[list[Sequence[str]], "Conllu | None"]:
    """With `keep_whole`, punctuation is split from every word that fails it."""
    from latentnlp.data._conllu import UPOS, XPOS, Conllu, is_conllu
    from latentnlp.data._text import read_lines

    lines = read_lines(path, encoding)
    if is_conllu(lines):
        source = Conllu(path, lines, XPOS if xpos else UPOS)
        return [sentence.words for sentence in source.sentences], source
    text = [line.split() for line in (lines if lines[-1] else lines[:-1])]
    if keep_whole:
        pieces = {w: [w] if keep_whole(w) else tokenize(w) for w in {w for s in text for w in s}}
        text = [[piece for word in sentence for piece in pieces[word]] for sentence in text]
    elif 2 * sum(bool(s and _UNSPLIT_END.fullmatch(s[-1][-3:])) for s in text) > len(text):
        say(f"warning: {path} has punctuation joined to its words; --tokenize would split it")
    return list(text), None


def _raw(
    paths: list[Path], encoding: str | None, keep_whole: Callable[[str], bool] | None
) -> list[Sequence[str]]:
    sentences = []
    for path in paths:
        if not (found := [words for words in _text(path, encoding, keep_whole)[0] if words]):
            raise InputError.at(path, None, "has no text")
        sentences += found
    return sentences


def _describe(pairs: list[tuple[str, str]], text: list[Sequence[str]]) -> None:
    """Enough to show a mistyped tag, or a dictionary that does not fit the text."""
    from latentnlp.tagging._task import composed

    tags, known = Counter(tag for _, tag in pairs), {composed(word) for word, _ in pairs}
    listed = [f"{tag} ({count})" for tag, count in tags.most_common(_TAGS_SHOWN)]
    listed += ["..."] * (len(tags) > len(listed))
    say(f"{len(known)} words have {len(tags)} tags: {' '.join(listed)}")
    if counts := Counter(word for sentence in text for word in sentence):
        covered = sum(count for word, count in counts.items() if composed(word) in known)
        say(f"They cover {covered / counts.total():.1%} of the {counts.total()} raw tokens")
        if not covered:
            say("warning: no word of the raw text has a tag. Is its spelling or case different?")


def _write(lines: Iterable[str]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # CoNLL-U is UTF-8, whatever the locale
    sys.stdout.writelines(f"{line}\n" for line in lines)
