"""A slice of Freebase, questions about it, and text that speaks of its facts."""

import gzip
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._text import read_lines
from latentnlp.data._triples import Property, Triples, words_of

_LONGEST_PHRASE = 5


class Question(NamedTuple):
    """`mentions` are (start, stop, entity), by character. With None, the KB's names are matched."""

    text: str
    answers: Sequence[str] = ()
    mentions: tuple[tuple[int, int, str], ...] | None = None


class Statement(NamedTuple):
    """The words between two entities in a sentence."""

    subject: str
    words: Sequence[str]
    object: str


@dataclass(frozen=True)
class QuestionCorpus:
    sources: Sequence[DataUse]
    triples: Triples = field(repr=False)
    train: Sequence[Question] = field(repr=False)
    test: Sequence[Question] = field(repr=False)
    statements: Sequence[Statement] = field(repr=False)


@cache
def webquestions() -> QuestionCorpus:
    """3,778 and 2,032 questions, over `freebase()`, with statements from the SPADES sentences.

    Their mentions are the ten best guesses of the entity linker of Yang and Chang (2015).
    """
    sources = [DataUse("webquestions", "same")]
    sources += [DataUse(name, "substitute") for name in ("freebase_fb15k237", "spades")]
    return QuestionCorpus(sources, freebase(), _questions("train"), _questions("test"), _spades())


@cache
def freebase() -> Triples:
    """FB15k-237: 310,116 facts about 14,541 entities, with Freebase's schema."""

    def rows(file: str) -> list[list[str]]:
        return [x.split("\t") for x in read_lines(fetch("freebase_fb15k237", file)) if "\t" in x]

    entities, properties = (
        [name for name, _ in sorted(rows(f"{kind}2id.txt"), key=lambda row: int(row[1]))]
        for kind in ("entity", "relation")
    )
    files = (fetch("freebase_fb15k237", f"{part}2id.txt") for part in ("train", "valid", "test"))
    facts = np.vstack([np.loadtxt(file, np.int64, skiprows=1) for file in files])[:, [0, 2, 1]]
    names = {mid: name.replace("_", " ") for mid, name in rows("FB15k_mid2name.txt")}
    declared = {
        _slashed(row[1]): (_slashed(row[2]), row[4])
        for row in rows("all_domains_schema.txt")
        if len(row) == 5
    }
    schema = {name: _property(name, declared) for name in properties}
    return Triples(entities, [names[mid] for mid in entities], properties, facts, schema)


@cache
def free917() -> list[tuple[str, str]]:
    """917 questions with their formulas. Hardly any can be answered from `freebase()`."""
    parts = (_json("free917", f"free917.{part}.json") for part in ("train", "test"))
    return [(x["utterance"], x["targetFormula"]) for part in parts for x in part]


@cache
def question_paraphrases() -> list[tuple[str, str]]:
    """ComQA's pairs of questions that mean the same, less any in WebQuestions' test set."""
    tested = {question.text for question in _questions("test")}
    clusters = (x for part in ("train", "dev") for x in _json("comqa", f"comqa_{part}.json"))
    kept = ([x for x in cluster["questions"] if x not in tested] for cluster in clusters)
    return [pair for questions in kept for pair in combinations(questions, 2)]


def sempre_scores() -> list[float]:
    """The F1, from 0 to 1, of the released SEMPRE on each test question, with all of Freebase."""
    return [
        float(x.split("\t")[1]) for x in read_lines(fetch("webquestions", "sempre.35.7.f1")) if x
    ]


def _json(name: str, file: str) -> Any:
    return json.loads(fetch(name, file).read_bytes())


def _slashed(name: str) -> str:
    return "/" + name.replace(".", "/")


def _property(name: str, declared: dict[str, tuple[str, str]]) -> Property:
    """A property that the schema lacks has objects of a type of their own."""
    steps = name.split(".")
    inverses = [declared.get(step, ("", "none"))[1] for step in reversed(steps)]
    inverse = () if "none" in inverses else tuple(words_of(_slashed(x)) for x in inverses)
    range_ = declared.get(steps[-1], (steps[-1],))[0]
    return Property(steps[0].rpartition("/")[0], range_, tuple(map(words_of, steps)), inverse)


def _questions(part: str) -> list[Question]:
    listed = _json("webquestions", f"webquestions.examples.{part}.json")
    mentions: list[list[tuple[int, int, str]]] = [[] for _ in listed]
    links = fetch("webquestions", f"webquestions.examples.{part}.e2e.top10.filter.tsv")
    for key, _, start, length, mid, *_ in (x.split("\t") for x in read_lines(links) if x):
        mentions[int(key.partition("-")[2])].append((int(start), int(start) + int(length), mid))
    return [
        Question(x["utterance"], _answers(x["targetValue"]), tuple(own))
        for x, own in zip(listed, mentions, strict=True)
    ]


def _answers(text: str) -> tuple[str, ...]:
    found = re.findall(r'\(description (?:"((?:[^"\\]|\\.)*)"|([^\s()]+))\)', text)
    return tuple(re.sub(r"\\(.)", r"\1", quoted) or bare for quoted, bare in found)


def _spades() -> list[Statement]:
    found = []
    for part in ("dev", "test"):
        for line in gzip.decompress(fetch("spades", f"{part}.json.gz").read_bytes()).splitlines():
            record = json.loads(line)
            words = [token["word"] for token in record["words"]]
            places = {x["index"]: x["entity"] for x in record["entities"]}
            places[words.index("_blank_")] = record["answerSubset"][0]
            found += [
                Statement(_slashed(places[i]), words[i + 1 : j], _slashed(places[j]))
                for i, j in pairwise(sorted(places))
                if 1 < j - i <= _LONGEST_PHRASE + 1
            ]
    return found
