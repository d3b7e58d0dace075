"""GeoQuery and RoboCup CLang, with their published folds."""

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import cache

from latentnlp.core import Production, Term
from latentnlp.data import _wasp
from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._prolog_benchmarks import Query, read_queries
from latentnlp.data._semantic import Example, SemanticCorpus, read_facts
from latentnlp.data._split import Split

_GEO250_LANGUAGES = ("en", "es", "ja", "tr")
_GEO880_LANGUAGES = ("en", "de", "el", "th", "zh", "id", "sv", "fa")


def geo880() -> SemanticCorpus:
    """880 English questions on US geography with FunQL queries, in ten folds."""
    return _geoquery("folds880", "en")


def geo250() -> dict[str, SemanticCorpus]:
    """250 of those questions in ten folds, by language: en, es, ja (romanised) and tr."""
    return {language: _geoquery("folds250", language) for language in _GEO250_LANGUAGES}


def geo880_multilingual() -> dict[str, SemanticCorpus]:
    """All 880 in eight languages. The one fold is the usual split into 600 and 280."""
    test_ids = _wasp.read_ids(fetch("geoquery", "split880.test.ids"))
    corpora = {}
    for language in _GEO880_LANGUAGES:
        path = fetch("geoquery_multilingual", f"geoFunql-{language}.corpus")
        name_path = fetch("geoquery_multilingual", f"geoFunql-{language}.init.corpus")
        examples = dict(_wasp.read_hybrid_corpus(path))
        corpora[language] = SemanticCorpus(
            DataUse("geoquery_multilingual", "substitute"),
            tuple(examples.values()),
            _positions([test_ids], list(examples)),
            names=_distinct(name for _, name in _wasp.read_hybrid_corpus(name_path)),
            facts=_geobase(),
        )
    return corpora


@cache
def geo_responses() -> Split[Example]:
    """The 250 training and 250 test questions of Clarke et al. (2010). The other 380 are `dev`.

    Their files hold Prolog, so the FunQL is that of the nearest question in `geo880`.
    """
    unused = [
        (re.sub(r"\W", "", "".join(each.sentence).lower()), each) for each in geo880().examples
    ]

    def take(query: Query) -> Example:
        letters, known = re.sub(r"\W", "", "".join(query.tokens).lower()), [x for x, _ in unused]
        nearest = letters if letters in known else difflib.get_close_matches(letters, known, 1)[0]
        return unused.pop(known.index(nearest))[1]

    queries = [
        q for part in ("train", "test") for q in read_queries("geoquery", f"dcs/uiuc-{part}.dlog")
    ]
    taken = list(map(take, queries))
    return Split(
        DataUse("geoquery", "same"), taken[:250], [each for _, each in unused], taken[250:]
    )


def robocup_clang() -> SemanticCorpus:
    """300 pieces of advice from soccer coaches with their CLang meanings, in ten folds."""
    records = _records("robocup_clang", "corpus.xml")
    return SemanticCorpus(
        DataUse("robocup_clang", "same"),
        tuple(Example(record.sentences["en"], record.meaning) for record in records.values()),
        _positions(_folds("robocup_clang", "folds300"), list(records)),
        open_categories=("Ident", "Num", "Unum"),
        commutes_from=_wasp.read_commutation(fetch("robocup_clang", "mrl-grammar")),
        word_labels=_word_labels(records.values()),
    )


def _geoquery(fold_folder: str, language: str) -> SemanticCorpus:
    folds = _folds("geoquery", fold_folder)
    ids = sorted(number for fold in folds for number in fold)
    records = [_records("geoquery", "corpus.xml")[number] for number in ids]
    rules = fetch("geoquery", "scfg-init-rules-ja" if language == "ja" else "scfg-init-rules")
    phrases = [p for p in _records("geoquery", "nps.xml").values() if not p.meaning.children]
    names = [
        Example(p.sentences[language], p.meaning) for p in phrases if p.sentences.get(language)
    ]
    return SemanticCorpus(
        DataUse("geoquery", "same"),
        tuple(Example(record.sentences[language], record.meaning) for record in records),
        _positions(folds, ids),
        names=_distinct([*_wasp.read_name_rules(rules), *names]),
        facts=_geobase(),
        word_labels=_word_labels(records) if language == "en" else {},
    )


@cache
def _records(name: str, file: str) -> Mapping[int, _wasp.Record]:
    return _wasp.read_corpus(fetch(name, file))


@cache
def _geobase() -> tuple[Term, ...]:
    return read_facts(fetch("geoquery", "geobase_wasp.pl"))


def _folds(name: str, folder: str) -> list[list[int]]:
    return [_wasp.read_ids(fetch(name, f"{folder}/test-{fold}")) for fold in range(10)]


def _positions(folds: list[list[int]], ids: list[int]) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(ids.index(number) for number in fold) for fold in folds)


def _distinct(names: Iterable[Example]) -> tuple[Example, ...]:
    return tuple(dict.fromkeys(names))


def _word_labels(records: Iterable[_wasp.Record]) -> dict[int, tuple[Production, ...]]:
    return {n: record.word_labels for n, record in enumerate(records) if record.word_labels}
