from xml.etree import ElementTree

import pytest

from latentnlp import data
from latentnlp.core import parse_term
from latentnlp.semantic_parsing import FunQL
from latentnlp.semantic_parsing.hybrid_tree._binarize import binarize, unbinarize


def assert_folds_partition(corpus, size, folds):
    assert len(corpus.folds) == folds
    assert sorted(n for fold in corpus.folds for n in fold) == list(range(size))
    assert sum(map(len, corpus.split(0))) == len(corpus.examples) == size


@pytest.mark.real_data("geoquery")
def test_geoquery_productions_print_back_to_the_corpus_queries():
    corpus = data.geo880()
    examples = ElementTree.parse(data.fetch("geoquery", "corpus.xml")).findall("example")[:880]
    written = [str(parse_term(e.findtext("mrl[@lang='geo-funql']"))) for e in examples]
    assert [str(meaning) for _, meaning in corpus.examples] == written
    assert len({node.production for _, m in corpus.examples for node in m.preorder()}) == 222
    assert_folds_partition(corpus, 880, 10)
    for language in data.geo250().values():
        assert_folds_partition(language, 250, 10)


@pytest.mark.real_data("geoquery", "geoquery_multilingual")
def test_eight_languages_share_one_split():
    corpora = data.geo880_multilingual()
    assert len(corpora) == 8
    assert {tuple(map(len, corpus.split(0))) for corpus in corpora.values()} == {(600, 280)}


@pytest.mark.real_data("robocup_clang")
def test_clang_binarises_reversibly():
    corpus = data.robocup_clang()
    meanings = [meaning for _, meaning in corpus.examples]
    assert_folds_partition(corpus, 300, 10)
    assert sum(binarize(meaning) != meaning for meaning in meanings) == 94
    assert [unbinarize(binarize(meaning)) for meaning in meanings] == meanings
    assert {p.function for p in corpus.commutes_from} >= {"and", "or", "player", "rec"}


def test_the_sample_geography_is_varied_typed_and_answerable():
    corpus = data.samples.geography()
    executor = FunQL(corpus.facts)
    written = data.read_pairs(data.samples.path("geography_questions.tsv"))
    assert [str(meaning) for _, meaning in corpus.examples] == [query for _, query in written]
    assert len({sentence for sentence, _ in corpus.examples}) == len(corpus.examples) > 250
    assert sum(not executor.answer(meaning) for _, meaning in corpus.examples) < 15
    constants = {n for _, m in corpus.examples for n in m.preorder() if n.production.is_literal}
    assert constants <= {meaning for _, meaning in corpus.names}


def test_the_sample_languages_are_parallel():
    english, *others = data.samples.geography_by_language().values()
    for corpus in others:
        assert [m for _, m in corpus.examples] == [m for _, m in english.examples]
        assert all(sentence for sentence, _ in corpus.examples)
