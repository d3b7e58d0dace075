import dataclasses

import pytest

from latentnlp import data
from latentnlp.core import InputError, parse_term
from latentnlp.data._funql_types import funql_meaning
from latentnlp.semantic_parsing import FunQL, Judge
from latentnlp.semantic_parsing.funql import Entity


@pytest.fixture(scope="module")
def veridia():
    return FunQL(data.samples.geography().facts)


@pytest.mark.parametrize(
    ("query", "answer"),
    [
        ("state(next_to_2(stateid('ardena')))", "belmark; dunmoor; elsmere"),
        ("capital(loc_2(stateid('wren')))", "port wren, wr"),
        ("population_1(cityid('millbrook', _))", "92000.0"),
        ("population_1(cityid('millbrook', 'fa'))", "158000.0"),
        ("loc_1(cityid('millbrook', _))", "belmark; farrow; veridia"),
        ("city(cityid('millbrook', _))", "millbrook, bm"),
        ("intersection(city(all), cityid('millbrook', _))", "millbrook, bm; millbrook, fa"),
        ("exclude(state(all), loc_1(river(all)))", "kestrel; wren"),
        ("largest_one(population_1(state(all)))", "elsmere"),
        ("most(river(traverse_2(state(all))))", "elsmere"),
        ("most(state(traverse_1(river(all))))", "silverline"),
        ("fewest(state(next_to_2(state(all))))", "wren"),
        ("longest(river(loc_2(stateid('dunmoor'))))", "orrin"),
        ("river(longer(riverid('orrin')))", "farrow; silverline"),
        ("place(higher_2(placeid('white horn')))", "mount orrin; mount sable"),
        ("high_point_1(countryid('veridia'))", "mount sable"),
        ("lowest(place(loc_2(intersection(state(all), stateid('wren')))))", "cockle beach"),
        ("count(major(river(all)))", "4.0"),
        ("sum(len(traverse_2(next_to_2(stateid('north tessel')))))", "5590.0"),  # farrow twice
        ("smallest(len(river(all)))", "240.0"),
        ("len(stateid('wren'))", ""),
        ("elevation_2(0)", ""),
    ],
)
def test_queries_worked_by_hand(veridia, query, answer):
    assert "; ".join(sorted(map(str, veridia.answer(f"answer({query})")))) == answer


def test_repeats_do_not_pile_up_along_a_chain(veridia):
    assert len(veridia.answer("next_to_2(" * 40 + "state(all)" + ")" * 40)) == 11


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("stat(all)", "Did you mean state"),
        ("exclude(state(all))", "takes 2"),
        ("count(all)", "'all'"),
    ],
)
def test_ill_formed_queries_are_refused(veridia, query, message):
    with pytest.raises(InputError, match=message):
        veridia.answer(query)


def test_no_parse_is_not_an_empty_answer():
    corpus = data.samples.geography()
    empty, nonsense = (
        funql_meaning(parse_term(f"answer({q}(stateid('wren')))")) for q in ("next_to_2", "len")
    )
    judge = Judge(corpus)
    assert judge.correct(nonsense, empty)
    assert not judge.exact(nonsense, empty)
    assert not judge.correct(None, empty)
    assert not Judge(dataclasses.replace(corpus, facts=())).correct(nonsense, empty)


def gold_value(term):
    if term.shape == "call":
        state = term.args[1].name if len(term.args) > 1 and term.args[1].name[0] != "_" else None
        return Entity(term.name.removesuffix("id"), term.args[0].name, state)
    return (
        round(float(term.symbol), 8)
        if term.symbol[0] in "-0123456789"
        else Entity("lake", term.name)
    )


@pytest.mark.real_data("geoquery")
def test_all_880_answers_equal_the_benchmarks():
    corpus = data.geo880()
    executor = FunQL(corpus.facts)
    lines = data.fetch("geoquery", "geoquery.gold").read_text().splitlines()
    assert len(lines) == 880
    for (_, meaning), line in zip(corpus.examples, lines, strict=True):
        ours = {round(v, 8) if isinstance(v, float) else v for v in executor.answer(meaning)}
        assert ours == set(map(gold_value, parse_term(line.rstrip(". ")).args)), meaning
