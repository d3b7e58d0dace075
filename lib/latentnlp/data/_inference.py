"""Sentence pairs for testing entailment and similarity, and the output of Boxer."""

import csv
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple
from xml.etree import ElementTree

from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._nltk import zipped_texts
from latentnlp.data._split import Split
from latentnlp.data._text import read_lines

_LEXSUB_DEV = 300


class ScoredPair(NamedTuple):
    """For entailment the score is 1 or 0, or 0.5 where neither it nor its opposite follows."""

    first: str
    second: str
    score: float


class Substitution(NamedTuple):
    """`gold` counts the people who gave each substitute. `candidates` are all given for the
    word.
    """

    word: str
    part: str
    context: Sequence[str]
    gold: Mapping[str, int]
    candidates: Sequence[str]


class VerbInference(NamedTuple):
    """`ratings` are people's, from -2 to 2, of the complement given the sentence and its
    negation.
    """

    verb: str
    kind: str
    signature: str
    sentences: tuple[str, str]
    complement: str
    ratings: tuple[float, float]


@cache
def rte1() -> Split[ScoredPair]:
    """The first RTE challenge: 567 pairs in `dev` and 800 in `test`."""
    dev, test = (
        [
            ScoredPair(
                x.findtext("t", "").strip(), x.findtext("h", "").strip(), x.get("value") == "TRUE"
            )
            for x in ElementTree.fromstring(zipped_texts("rte", f"rte1_{part}.xml")[0])
        ]
        for part in ("dev", "test")
    )
    return Split(DataUse("nltk", "same"), [], dev, test)


@cache
def msr_video() -> Split[ScoredPair]:
    """750 and 750 pairs of video captions, with people's scores from 0 to 5."""
    pairs = _scored("sts2012_msrvid", "STS.MSRvid")
    return Split(DataUse("sts2012_msrvid", "same"), pairs[:750], [], pairs[750:])


def quantifier_problems() -> list[ScoredPair]:
    """1,024 pairs such as `some man eat no food`."""
    return _scored("quantifier_entailments", "synthetic")


def word_sense_pairs() -> list[tuple[str, str, str]]:
    """58 premises, each with a good and a bad paraphrase of one of its words."""
    lines = read_lines(fetch("wsj0020_paraphrase_pairs", "wsj0020_wordsense_pairs.txt"))
    text = "\n".join(line.strip().replace("\\", "") for line in lines if not line.startswith("#"))
    blocks = (block.split("\n") for block in re.split("\n\n+", text.strip()))
    return [(x[1], good, bad) for x in blocks for good, bad in zip(x[2::2], x[3::2], strict=True)]


def verb_inferences() -> list[VerbInference]:
    """1,498 sentences with one of 137 verbs and its clause."""
    with fetch("verb_veridicality", "verb_veridicality_evaluation.tsv").open(
        encoding="utf-8", newline=""
    ) as file:
        rows = list(csv.DictReader(file, delimiter="\t"))

    def mean(text: str) -> float:
        return sum(map(float, text.split(","))) / len(text.split(","))

    return [
        VerbInference(
            x["verb"],
            x["task"],
            x["signature"],
            (x["sentence"], x["neg_sentence"]),
            x["complement"],
            (mean(x["turker_pos_ratings"]), mean(x["turker_neg_ratings"])),
        )
        for x in rows
    ]


def fracas_attitudes() -> list[tuple[list[str], str, str]]:
    """The last 13 problems of the FraCaS suite: premises, a hypothesis, and yes, no or unknown."""
    problems = list(ElementTree.parse(fetch("fracas", "fracas.xml")).iter("problem"))[-13:]
    return [
        (
            [(y.text or "").strip() for y in x.iter("p")],
            x.findtext("h", "").strip(),
            x.get("fracas_answer", ""),
        )
        for x in problems
    ]


def lexical_substitutions() -> Split[Substitution]:
    """SemEval 2007: the first 300 sentences in `dev`. Substitutes of several words are left out."""

    def lines(file: str) -> list[str]:
        return [line for line in read_lines(fetch("lexsub2007", file), "latin-1") if line.strip()]

    candidates = {
        x: y.split(";") for x, y in (line.split("::") for line in lines("lst.gold.candidates"))
    }
    gold = {
        x.split()[1]: re.findall(r"(?:^|;) ?([a-z]+) (\d+)(?=;)", y)
        for x, y in (line.split("::") for line in lines("lst_all.gold"))
    }
    parts: tuple[list[Substitution], list[Substitution]] = [], []
    for target, number, _, sentence in (line.split("\t") for line in lines("lst_all.preprocessed")):
        word, part = target.split(".")[:2]
        if counts := {x: int(n) for x, n in gold.get(number, ())}:
            own = [x for x in candidates[f"{word}.{part}"] if x.isalpha()]
            parts[int(number) > _LEXSUB_DEV].append(
                Substitution(word, part, sentence.split(), counts, own)
            )
    return Split(DataUse("lexsub2007", "substitute"), [], *parts)


def meaning_bank(boxer: bool = False) -> list[tuple[str, list[list[str]]]]:
    """682 sentences of the Parallel Meaning Bank, each with the clauses of its gold box or of
    Boxer's.
    """
    text = "\n".join(read_lines(fetch("boxer_drs", "boxer_parse_dev.txt" if boxer else "dev.txt")))
    blocks = (block.split("\n") for block in re.split(r"\n\s*\n", text.strip()))
    clauses = [
        [x for line in block if (x := re.split(r"(?:^|\s)%", line)[0].split())] for block in blocks
    ]
    sentences = filter(None, read_lines(fetch("boxer_drs", "dev.txt.raw")))
    return list(zip(sentences, clauses, strict=True))


def nltk_grammar(name: str) -> str:
    """The text of one of NLTK's example files, such as "hole.fcfg"."""
    found = (
        x
        for archive in ("sample_grammars", "book_grammars")
        for x in zipped_texts(archive, re.escape(name))
    )
    return next(found)


def _scored(name: str, stem: str) -> list[ScoredPair]:
    texts, scores = (filter(None, read_lines(fetch(name, f"{stem}.{x}"))) for x in ("txt", "gs"))
    pairs = zip((text.split("\t") for text in texts), scores, strict=True)
    return [ScoredPair(first, second, float(score)) for (first, second), score in pairs]
