import json

import numpy as np
import pyoxigraph
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.data._freebase import _answers
from latentnlp.semantic_parsing import And, Count, Entity, Join, KnowledgeBase, parse_form, sparql
from latentnlp.semantic_parsing.knowledge._forms import rdf_term

THINGS = ["a", "b c", 'say "x" } #', "é/ü", "and", "<http://a.org/x>", "!d"]
PROPERTIES = ["likes", "is near", "count"]
RANDOM = np.random.default_rng(0)
FACTS = [(s, p, o) for s in THINGS for p in PROPERTIES for o in THINGS if RANDOM.random() < 0.3]
BASE = KnowledgeBase(data.Triples.of(FACTS))
SETS = st.recursive(
    st.builds(Entity, st.sampled_from([*THINGS, "likes/object"])),
    lambda inner: (
        st.builds(Join, st.sampled_from([*PROPERTIES, "type", "unheard of"]), inner, st.booleans())
        | st.builds(And, inner, inner)
    ),
    max_leaves=5,
)
NTRIPLES = """\
# A comment
<http://a.org/Q1> <http://www.w3.org/2000/01/rdf-schema#label> "Ada \\"A\\u00e9\\""@en .
<http://a.org/Q1> <http://a.org/bornIn> <http://a.org/New_York> .

<http://a.org/Q1> <http://a.org/age> "36"^^<http://www.w3.org/2001/XMLSchema#integer> . # so
_:m <http://a.org/spouse> <http://a.org/Q1>.
"""


@pytest.fixture(scope="module")
def store():
    store = pyoxigraph.Store()
    store.load("\n".join(BASE.ntriples()), pyoxigraph.RdfFormat.N_TRIPLES)
    return store


@settings(max_examples=300)
@given(SETS)
def test_a_sparql_engine_agrees_and_forms_read_back(store, form):
    assert {str(row[0]) for row in store.query(sparql(form))} == set(
        map(rdf_term, BASE.execute(form))
    )
    assert [row[0].value for row in store.query(sparql(Count(form)))] == BASE.execute(Count(form))
    assert parse_form(str(Count(form))) == Count(form)
    assert BASE._f1(form, ["A", "b c", "z"]) == metrics.answer_f1(
        BASE.answer(form), ["A", "b c", "z"]
    )


def test_joins_follow_the_facts_that_were_given():
    for thing in THINGS:
        found = BASE.execute(Join("likes", Entity(thing)))
        assert set(found) == {s for s, p, o in FACTS if (p, o) == ("likes", thing)}


@pytest.mark.parametrize("text", ["(and a)", "(p a b)", "(p (count a))", "(p", "((lambda x) a)"])
def test_a_malformed_form_is_refused(text):
    with pytest.raises(InputError):
        parse_form(text)


def test_ntriples_keep_their_terms_and_give_names(tmp_path):
    (path := tmp_path / "facts.nt").write_text(NTRIPLES, "utf-16", newline="\r\n")
    base, store = KnowledgeBase(data.read_triples(path)), pyoxigraph.Store()
    born = Join("<http://a.org/bornIn>", Entity("<http://a.org/New_York>"))
    age = Join("<http://a.org/age>", born, reverse=True)
    assert (len(base), base.answer(born), base.answer(age)) == (3, ['Ada "Aé"'], ["36"])
    assert base.describe(age) == "R[Age].BornIn.NewYork"
    store.load(NTRIPLES, pyoxigraph.RdfFormat.N_TRIPLES)
    assert [row[0].value for row in store.query(sparql(age))] == ["36"]


@pytest.mark.parametrize(
    "text", ["Ada\tborn_in\tNew York\n", "Facts\n\nObject;Relation;Subject\nNew York;born_in;Ada\n"]
)
def test_tables_of_facts(tmp_path, text):
    (path := tmp_path / "facts.csv").write_text(text, "utf-8-sig")
    assert KnowledgeBase(data.read_triples(path)).answer(parse_form("(!born_in Ada)")) == [
        "New York"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NTRIPLES + "<a> <b> .\n", "line 7: expected a subject"),
        ("a\tb\tc\na\tb\n", "line 2: the object is missing"),
        ("@prefix a: <b> .", "is Turtle"),
    ],
)
def test_a_bad_file_names_its_line(tmp_path, text, message):
    (path := tmp_path / "facts").write_text(text)
    with pytest.raises(InputError, match=message):
        data.read_triples(path)


@pytest.mark.real_data("free917")
def test_every_free917_formula_reads_and_prints_back():
    forms = [parse_form(text) for _, text in data.free917()]
    assert len(forms) == 917
    assert [parse_form(str(form)) for form in forms] == forms
    assert str(forms[0]) == data.free917()[0][1]


@pytest.mark.real_data("webquestions", "freebase_fb15k237", "spades")
def test_the_scorer_gives_the_published_scores_and_the_slice_covers_434():
    corpus = data.webquestions()
    lines = data.fetch("webquestions", "webquestions-predictions-acl2015-msr-stagg").read_text(
        "utf-8"
    )
    stagg = {x.split("\t")[0]: json.loads(x.split("\t")[1]) for x in lines.splitlines()}
    scores = [metrics.answer_f1(stagg[x.text], x.answers) for x in corpus.test]
    assert np.mean(scores) == pytest.approx(0.5252, abs=0.001)  # that scorer minds case
    assert np.mean(data.sempre_scores()) == pytest.approx(0.3569, abs=1e-4)
    base = KnowledgeBase(corpus.triples)
    assert (len(base), sum(base.ceiling(x) >= 0.5 for x in corpus.test)) == (310_116, 434)


def test_answers_with_quotes_and_apostrophes():
    text = '(list (description O\'Neil) (description "The \\"A\\" (team)"))'
    assert _answers(text) == ("O'Neil", 'The "A" (team)')
