"""The Prolog evaluator, which supplies the benchmarks' answers."""

import re

import pytest

from latentnlp import data
from latentnlp.core import InputError
from latentnlp.data._prolog import parse_clause
from latentnlp.data._prolog_benchmarks import facts
from latentnlp.semantic_parsing import FunQL, domains
from latentnlp.semantic_parsing.dcs._words import split_words
from latentnlp.semantic_parsing.domains._geo import _value, geo_prolog
from latentnlp.semantic_parsing.domains._jobs import jobs_domain


@pytest.mark.parametrize(
    ("goal", "funql"),
    [
        ("(state(A),next_to(A,B),const(B,stateid(ardena)))", "next_to_2(stateid('ardena'))"),
        ("(\\+ (loc(B,A),river(B)),state(A))", "exclude(state(all), loc_1(river(all)))"),
        (
            "(population(B,A),const(B,cityid(millbrook,fa)))",
            "population_1(cityid('millbrook', 'fa'))",
        ),
        ("largest(B,(state(A),density(A,B)))", "largest_one(density_1(state(all)))"),
        ("(capital(A),loc(A,B),smallest(B,state(B)))", "capital_1(smallest(state(all)))"),
        ("fewest(A,B,(state(A),next_to(A,B),state(B)))", "fewest(state(next_to_2(state(all))))"),
        ("count(B,(major(B),river(B)),A)", "count(major(river(all)))"),
        ("sum(B,state(B),area(B),A)", "sum(area_1(state(all)))"),
        ("(river(A),longer(A,B),const(B,riverid(orrin)))", "longer(riverid('orrin'))"),
        (
            "(const(A,stateid(wren));const(A,stateid(kestrel)))",
            "exclude(state(all), loc_1(river(all)))",
        ),
    ],
)
def test_prolog_agrees_with_funql_on_veridia(goal, funql):
    world = domains.sample_geography().world
    expected = world.answer(map(_value, FunQL(data.samples.geography().facts).answer(funql)))
    assert geo_prolog(world).answer(parse_clause(f"answer(A,{goal}).")) == expected != set()


@pytest.mark.parametrize("text", ["f(a", "f(a))", "f(,)", "[a", ""])
def test_broken_prolog_is_refused(text):
    with pytest.raises(InputError, match="expected"):
        parse_clause(text)


def test_the_jobs_world_follows_the_recipe():
    constants = [parse_clause(f"language(languageid('L{n}'))") for n in range(20)]
    constants += map(parse_clause, ["exp(year(2.0))", "loc(locid(usa))", "deg(degid('BS'))"])
    world, _, prolog = jobs_domain(constants, [50_000], seed=0)
    uses = world.predicates["language"]
    assert len(uses) == pytest.approx(0.8 * 100 * 20, abs=60)
    assert jobs_domain(constants, [], seed=1)[0].predicates["language"] != uses

    query = """answer(J, (job(J), req_exp(J,E), const(E,2), \\+ (language(J,L), const(L,'L3')),
        salary_greater_than(J,50000,year)))"""
    paid, experienced = (
        {job for job, _ in world.predicates[n]} for n in ("salary_greater_than", "req_exp")
    )
    expected = {job for job in paid & experienced if (job, "language:l3") not in uses}
    assert prolog.answer(parse_clause(query)) == expected != set()


@pytest.mark.real_data("geoquery")
def test_geo_answers_mostly_agree_with_the_funql_benchmark():
    """The worlds differ: FunQL's has no ties, fewer cities, and no lakes in states."""
    benchmark, corpus = domains.geo(), data.geo880()
    executor = FunQL(facts("geoquery", "geobase.dlog"))  # not the copy with Montana mistyped

    def key(words):
        return re.sub(r"\W", "", "".join(split_words(words)))

    theirs = {key(words): meaning for words, meaning in corpus.examples}
    examples = [
        (key(question.words), answer) for question, answer in benchmark.train + benchmark.test
    ]
    agreed = [
        benchmark.world.answer(map(_value, executor.answer(theirs[k]))) == a
        for k, a in examples
        if k in theirs
    ]
    assert (len(benchmark.train), len(benchmark.test)) == (600, 280)
    assert sum(not answer for _, answer in examples) == 29
    assert len(agreed) > 860
    assert sum(agreed) > 730


@pytest.mark.real_data("jobs640")
def test_jobs_has_the_papers_split_and_few_empty_answers():
    benchmark = domains.jobs()
    seen = {question for question, _ in benchmark.train}
    assert (len(benchmark.train), len(benchmark.test)) == (500, 140)
    assert sum(question in seen for question, _ in benchmark.test) == 45
    assert sum(not answer for _, answer in benchmark.train) < 50
