"""Denotations, against SQL, against set arithmetic and against the papers' examples."""

import dataclasses
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from latentnlp.core import InputError
from latentnlp.semantic_parsing import domains
from latentnlp.semantic_parsing.dcs import Evaluator, Tree, World
from latentnlp.semantic_parsing.dcs._types import Typing
from reference.dcs import solve_with_sql

THINGS = ["a:1", "a:2", "a:3", "b:1", "b:2"]
ARITY = {"p": 1, "q": 1, "r": 2, "s": 2}


def cells(arity):
    return st.frozensets(st.tuples(*[st.sampled_from(THINGS)] * arity), min_size=1)


sizes = st.frozensets(
    st.tuples(st.sampled_from(THINGS), st.tuples(st.just("m"), st.sampled_from([1.0, 2, 3]))),
    min_size=1,
)
worlds = st.fixed_dictionaries({name: cells(arity) for name, arity in ARITY.items()})


@st.composite
def join_trees(draw, depth=2):
    tree = Tree(draw(st.sampled_from(sorted(ARITY))))
    for _ in range(draw(st.integers(0, depth))):
        child = draw(join_trees(depth - 1))
        at, child_at = (draw(st.integers(1, ARITY[node.predicate])) for node in (tree, child))
        tree = tree.attach(f"{at}-{child_at}", child)
    return tree


@given(worlds.map(World), join_trees())
def test_a_join_tree_is_a_sql_join(world, tree):
    assert {row[0] for row in Evaluator(world).denotation(tree).rows} == solve_with_sql(world, tree)
    assert Tree.parse(str(tree)) == tree


@given(worlds.map(World), join_trees())
def test_the_type_filter_never_rejects_a_tree_that_has_a_value(world, tree):
    typing = Typing(world, [], in_situ=False)

    def type_of(node):
        found = typing.leaf(node.predicate)
        for relation, child in node.edges:
            below = type_of(child)
            links = typing.links(found, below) if found and below else ()
            found = next((result for link, result in links if link.relation == relation), None)
        return found

    tags = {tuple(value[0] for value in cell) for cell in solve_with_sql(world, tree)}
    found = type_of(tree)
    assert tags <= (found.tuples if found else set())


@given(worlds, sizes)
def test_mark_and_execute_equal_their_expansions_and_set_arithmetic(predicates, size):
    answer = Evaluator(World(predicates | {"size": size})).answer
    p, q = ({x for (x,) in predicates[name]} for name in "pq")
    image = {x: {y for a, y in predicates["r"] if a == x} & q for x in p}

    superlative = answer("(_ X12 (p 1-1 (size C argmax) E _))")
    assert superlative == answer("(_ 1-2 (argmax 1-1 (_ agg (size 1-1 p))))")
    top = max((n for x, (_, n) in size if x in p), default=None)
    assert superlative == {x for x, (_, n) in size if x in p and n == top}
    assert answer("(_ X12 (p 1-1 (size 2-1 (negate C argmax)) E _))") == answer(
        "(_ X12 (p 1-1 (size C argmin) E _))"
    )
    assert answer("(_ X12 (p 1-1 (size C (more 3-1 number:1)) E _))") == {
        x for x, (_, n) in size if x in p and n > 1
    }

    below = "(_ X12 (p 1-1 (size 2-1 (negate C (more 3-1 number:3))) E _))"
    assert answer(below) == {x for x, (_, n) in size if x in p and n < 3}

    fewest = min(map(len, image.values()))
    assert answer("(_ X12 (p 1-1 (r 2-1 (q C argmin)) E _))") == {
        x for x in p if len(image[x]) == fewest
    }
    tests = {
        "no": lambda b: not b,
        "some": bool,
        "every": q.__eq__,
        "most": lambda b: 2 * len(b) > len(q),
    }
    for name, holds in tests.items():
        assert answer(f"(_ X12 (p 1-1 (r 2-1 (q Q {name})) E _))") == {
            x for x in p if holds(image[x])
        }
        sentence = f"(_ X1 (p 1-1 (r 2-1 (q Q {name}))))"
        expanded = f"({name} 1-1 (_ agg q) 2-1 (_ agg (q 1-2 (r 1-1 p))))"
        assert answer(sentence) == {bool(answer(expanded))} == {holds(set().union(*image.values()))}

    both = "(r 1-1 (p Q some) 2-1 (q Q every))"
    assert answer(f"(_ X12 {both})") == {any(image[x] == q for x in p)}
    assert answer(f"(_ X21 {both})") == {all(any(y in image[x] for x in p) for y in q)}
    assert answer("(_ X1 (p 1-1 (r 2-1 (q E _))))") == set().union(*image.values())
    assert answer("(_ 1-2 (contains 1-3 (union 1-1 (_ agg p) 2-1 (_ agg q))))") == p | q
    assert answer("(count 1-1 (_ agg (p 1-1 q)))") == {len(p & q)}


@pytest.fixture(scope="module")
def veridia():
    return Evaluator(domains.sample_geography().world)


@pytest.mark.parametrize(
    ("tree", "answer"),
    [
        ("(sum 1-1 (_ agg (len 1-1 (river 1-1 (loc 2-1 state:dunmoor)))))", {1200}),
        ("(mean 1-1 (_ agg (len 1-1 (river 1-1 (loc 2-1 state:dunmoor)))))", {600}),
        ("(max 1-1 (_ agg len))", {2140}),
        ("(count 1-1 (_ agg (person 1-2 (has_inhabitant 1-1 state:wren))))", {310_000}),
        ("(_ 1-1 (elevation 2-2 (length_unit 1-1 number:486)))", {"place:lantern rock"}),
        ("(_ X12 (river 1-1 (len C (more 3-1 river:farrow)) E _))", {"river:silverline"}),
        ("(population 1-1 (city:millbrook 1-1 (loc 2-1 state:farrow)))", {158_000}),
        ("(river:farrow 1-1 state)", set()),
    ],
)
def test_built_in_predicates(veridia, tree, answer):
    assert veridia.answer(tree) == answer


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("count", "infinite"),
        ("(state 1-1 citty)", "Did you mean city"),
        ("(state 2-1 city)", "component 2"),
        ("(_ X1 state)", "0 marked nodes"),
        ("(_ X1 (state 1-1 (size C argmax)))", "root marked"),
        ("(state near city)", "not a relation"),
        ("(state 1-1)", "expected"),
    ],
)
def test_senseless_trees_are_explained(veridia, tree, message):
    with pytest.raises(InputError, match=message):
        veridia.answer(tree)


@pytest.mark.parametrize(
    "tree",
    [
        "(_ X12 (city 1-1 (population C (more 3-1 city)) E _))",
        "(_ X12 (city 1-1 (loc 2-1 (country 1-2 (loc 1-1 (city C argmax)))) E _))",
    ],
)
def test_a_world_can_refuse_quadratic_trees(veridia, tree):
    limited = Evaluator(dataclasses.replace(veridia.world, max_rows=500))
    assert veridia.answer(tree)
    assert limited.answer("(_ X12 (city 1-1 (population C argmax) E _))") == {"city:vantry, el"}
    with pytest.raises(InputError, match="more than 500 rows"):
        limited.answer(tree)


def test_forgetting_changes_no_answer(veridia, monkeypatch):
    trees = [
        f"(_ X12 ({kind} 1-1 (size C {best}) E _))"
        for kind, best in itertools.product(("city", "state"), ("argmax", "argmin"))
    ]
    before = list(map(veridia.answer, trees))
    monkeypatch.setattr("latentnlp.semantic_parsing.dcs._evaluator._MEMORY", 0)
    assert list(map(veridia.answer, trees)) == before


@pytest.mark.real_data("geoquery")
def test_the_papers_worked_examples():
    world = domains.geo().world
    answer = Evaluator(world).answer
    major = answer("(city 1-1 major 1-1 (loc 2-1 state:california))")
    assert {"city:san francisco, ca", "city:los angeles, ca"} <= major
    assert answer("(_ X1 (next_to 1-1 state:alaska 2-1 (state Q no)))") == {True}
    largest = "(state 1-1 (size C argmax)"
    assert answer(f"(state 1-1 (next_to 2-1 (_ X12 {largest} E _))))") == set()
    relative = answer(f"(_ X12 (state 1-1 (next_to 2-1 {largest})) E _))")
    assert relative == answer("(state 1-1 (next_to 2-1 state:texas))") != set()

    typing = Typing(world, ["next_to"], in_situ=False)
    state = typing.leaf("state")
    assert list(typing.links(state, typing.leaf("number:3"))) == []
    assert "next_to" in {
        link.through for link, _ in typing.links(state, typing.leaf("state:alaska"))
    }
