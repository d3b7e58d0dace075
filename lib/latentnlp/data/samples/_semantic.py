"""Samples for semantic parsing: questions about an invented country, and soccer advice."""

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from latentnlp.core import InputError, Meaning, Production, Term, parse_term, tokenize
from latentnlp.core._categories import infer_categories
from latentnlp.data._catalogue import DataUse
from latentnlp.data._funql_types import funql_meaning
from latentnlp.data._semantic import Example, SemanticCorpus, read_facts, read_pairs

_FOLDER = Path(__file__).parent
_FOLDS = 4

# Which arguments of which facts are names, and of what category.
_NAME_COLUMNS = {
    "country": {0: "CountryName"},
    "state": {0: "StateName"},
    "city": {2: "CityName"},
    "river": {0: "RiverName"},
    "highlow": {2: "PlaceName", 4: "PlaceName"},
}


def path(name: str) -> Path:
    """Where a sample file or database is, such as `coaching_advice.tsv` or `cinema`."""
    names = [file.name for file in _FOLDER.iterdir() if not file.name.startswith("_")]
    if name not in names:
        raise InputError.unknown("sample file", name, names)
    return _FOLDER / name


def geography() -> SemanticCorpus:
    """Questions about the country of Veridia, with FunQL queries and the facts to answer them."""
    return _geography([(row["question"], row["meaning"]) for row in _questions()])


def geography_by_language() -> dict[str, SemanticCorpus]:
    """The questions that are also in Spanish and in romanised Japanese: en, es and ja."""
    rows = [row for row in _questions() if row["es"]]
    return {
        language: _geography([(row[column], row["meaning"]) for row in rows])
        for language, column in (("en", "question"), ("es", "es"), ("ja", "ja"))
    }


def coaching() -> SemanticCorpus:
    """Soccer advice in a small language like CLang: long rules, numbers and named regions."""
    sentences, texts = zip(*read_pairs(path("coaching_advice.tsv")), strict=True)
    meanings = infer_categories([parse_term(text) for text in texts])
    productions = sorted({node.production for m in meanings for node in m.preorder()})
    return SemanticCorpus(
        DataUse("sample_coaching", "sample"),
        tuple(map(Example, map(tokenize, sentences), meanings)),
        _folds(len(meanings)),
        open_categories=tuple(sorted({p.category for p in productions if p.is_literal})),
        commutes_from={p: 0 for p in productions if p.function in ("and", "or", "players")},
    )


def _geography(pairs: Sequence[tuple[str, str]]) -> SemanticCorpus:
    facts = read_facts(path("geography_facts.pl"))
    names = [
        _name(fact.args[column], category, fact.args[column])
        for fact in facts
        for column, category in _NAME_COLUMNS.get(fact.name, {}).items()
    ]
    names += [_name(f.args[0], "StateAbbrev", f.args[1]) for f in facts if f.name == "state"]
    return SemanticCorpus(
        DataUse("sample_geography", "sample"),
        tuple(Example(tokenize(text), funql_meaning(parse_term(query))) for text, query in pairs),
        _folds(len(pairs)),
        names=tuple(dict.fromkeys(names)),
        facts=facts,
    )


def _name(phrase: Term, category: str, constant: Term) -> Example:
    return Example(tokenize(phrase.name), Meaning(Production(category, (constant.symbol,))))


def _folds(size: int) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(range(fold, size, _FOLDS)) for fold in range(_FOLDS))


@cache
def _questions() -> list[dict[str, str]]:
    with path("geography_questions.tsv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", restval=""))
