import math
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.special import expit

from latentnlp import data, metrics
from latentnlp.logic import (
    Entailer,
    MarkovLogic,
    Scorer,
    SentenceSpace,
    flatten,
    parse_formula,
    prove,
    vector_similarities,
)

SENSES = data.samples.word_senses()
SPACE = SentenceSpace(x.gloss.split() for x in SENSES.senses.values())
EXAMPLES = {x.name: x for x in data.samples.entailment_examples()}
AXIOMS = ["all x.(convertible(x) -> car(x))", "all x.(car(x) -> vehicle(x))"]
VECTORS = data.WordKnowledge(
    vectors=lambda: ({"cucumber": 0, "zucchini": 1}, np.array([[1, 0], [0.8, 0.6]]))
)
SLICING = "([x,e,y],[man(x), slice(e), agent(e,x), {}(y), patient(e,y)])"


@st.composite
def boxes(draw, outer=(), depth=2):
    own = (f"x{len(outer)}",) * (not outer or draw(st.booleans()))
    names, conditions = (
        (*outer, *own),
        [f"{draw(st.sampled_from(['convertible', 'car', 'red']))}({x})" for x in own],
    )
    if len(names) > 1 and draw(st.booleans()):
        conditions.append(f"near({names[-1]},{names[0]})")
    kind = draw(st.sampled_from(["", "-", "-", "->", "|"])) if depth else ""
    if kind:
        first = draw(boxes(names, depth - 1))
        seen = (*names, f"x{len(names)}") if kind == "->" and not first.startswith("([]") else names
        conditions.append(
            f"-{first}" if kind == "-" else f"({first} {kind} {draw(boxes(seen, depth - 1))})"
        )
    return f"([{','.join(own)}],[{', '.join(conditions or [f'red({names[-1]})'])}])"


@settings(max_examples=400)
@given(boxes(), st.data())
def test_what_the_flat_network_accepts_follows_from_the_nested_boxes(premise, more):
    words = st.sampled_from(["convertible", "car", "red", "vehicle"])
    hypothesis = more.draw(
        boxes() | st.builds(premise.replace, words, words, st.just(1)) | st.just(premise)
    )
    accepted = Entailer(SENSES).infer(premise, hypothesis).probability > 0
    assert accepted or premise != hypothesis
    assume(accepted)
    assert prove(hypothesis, [premise, *AXIOMS]).status == "proved"


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_the_papers_examples(example):
    found = Entailer(SENSES, SPACE).infer(*example.boxes, example.chains, whole_phrases=True)
    possible = example.follows or example.name.endswith("bad")
    assert (found.probability > 0, found.by_prover().status) == (
        possible,
        "proved" if possible else "refuted",
    )
    if example.name.endswith("bad"):
        good = EXAMPLES[example.name.replace("bad", "good")]
        assert (
            Entailer(SENSES, SPACE).infer(*good.boxes, good.chains).probability > found.probability
        )


def test_printed_weights_and_coreference():
    entailer = Entailer(SENSES, chances={("sweep", "cover"): 0.069, ("sweep", "brush"): 0.021})
    found = [entailer.infer(*EXAMPLES[x].boxes) for x in ("3 good", "3 bad")]
    assert [x.probability for x in found] == pytest.approx([0.069, 0.021])
    assert [round(x.weighted[0].weight, 3) for x in found] == [-2.602, -3.842]
    assert entailer.infer(*EXAMPLES["18 good"].boxes).probability == 0
    assert entailer.infer(*EXAMPLES["4"].boxes, EXAMPLES["4"].chains).probability == 0
    assert len(flatten(EXAMPLES["1"].boxes[0])) == 16


def test_nobody_managing_says_nothing_of_those_outside_the_noun():
    clause = "theme_to(e,p), p:([e2],[swim(e2), agent(e2,x)])"
    premise = f"([y],[Ed(y), -([x,e,p],[mayor(x), forget(e), agent(e,x), {clause}])])"
    assert Entailer().infer(premise, "([x,e],[swim(e), agent(e,x)])").probability == 0


def test_context_changes_the_order_of_substitutes_whose_chances_are_zipfs():
    ranked = [
        Entailer(SENSES, SPACE).substitutes("sweep", x.split(), "v")
        for x in ("craze country", "broom floor")
    ]
    assert [next(iter(x)) for x in ranked] == ["overrun", "brush"]
    assert list(ranked[0].values()) == pytest.approx([6 / 11, 3 / 11, 2 / 11])


def test_count_vectors_are_positive_pmi():
    sentences = [x.split() for x in ("dog cat", "dog cat", "dog bone", "fish bone")]
    found = SentenceSpace(sentences).vectors(least=1).vectors(["dog"])[0]
    wanted = np.array([0, math.log(2 * 8 / (3 * 2)), math.log(1 * 8 / (3 * 2)), 0])
    np.testing.assert_allclose(found, wanted / np.linalg.norm(wanted), rtol=1e-6)


def test_one_word_rule_gives_the_cosine_and_a_full_match_gives_top():
    first, second = map(SLICING.format, ("cucumber", "zucchini"))
    found = Scorer(VECTORS, rules="words", combiner="and").entailment(first, second)
    assert found.probability == pytest.approx(0.8)
    assert found.rules == [
        (pytest.approx(math.log(4) + 3), parse_formula("cucumber(x) -> zucchini(x)"))
    ]
    for combiner in "average", "unbound":
        assert Scorer(combiner=combiner, top=0.9).similarity(
            first, first
        ).probability == pytest.approx(0.9)
    half = Scorer().entailment("([x,e],[man(x), slice(e), agent(e,x)])", first).probability
    assert half == pytest.approx(expit(-3 + (math.log(19) + 3) / 2))


def test_the_score_is_that_of_the_network_written_out():
    weight, share = math.log(4) + 3, (math.log(19) + 3) / 4
    clauses = [
        "man(M) & agent(E,M)",
        "slice(E) & agent(E,M)",
        "slice(E) & patient(E,C)",
        "zucchini(C) & patient(E,C)",
    ]
    rules = [
        (weight, "cucumber(x) -> zucchini(x)"),
        (-3, "zucchini(x)"),
        (-3, "result"),
        *((share, f"{x} -> result") for x in clauses),
    ]
    network = MarkovLogic(
        rules, ["man(M)", "slice(E)", "agent(E,M)", "cucumber(C)", "patient(E,C)"]
    )
    found = Scorer(VECTORS, rules="words").entailment(
        *map(SLICING.format, ("cucumber", "zucchini"))
    )
    assert found.probability == pytest.approx(network.probability("result"))


def test_only_binding_tells_who_does_what():
    both = "([x,y,e,f],[man(x), woman(y), {}(e), agent(e,x), {}(f), agent(f,y)])"
    first, second = both.format("walk", "drive"), both.format("drive", "walk")
    scores = [
        Scorer(combiner=x).similarity(first, second).probability
        for x in ("and", "average", "unbound")
    ]
    assert scores[0] == 0 < scores[1] < scores[2] == pytest.approx(0.95)
    assert Scorer(most=2).similarity(first, second)[::2] == (pytest.approx(0.95), True)


@given(
    *[
        st.sets(
            st.sampled_from(
                [f"{x}({y})" for x, y in product("fg", "xyz")]
                + [f"rr({x},{y})" for x, y in product("xyz", repeat=2)]
            ),
            min_size=n,
            max_size=3 * n,
        )
        for n in (3, 1)
    ]
)
def test_and_with_no_rules_is_what_z3_proves(premise, hypothesis):
    first, second = (f"([x,y,z],[{', '.join(sorted(x))}])" for x in (premise, hypothesis))
    found = Scorer(rules="none", combiner="and").entailment(first, second)
    assert found.probability == (prove(second, [first]).status == "proved")


def test_a_negated_part_is_kept_whole():
    denial = "([x],[man(x), -([e],[slice(e), agent(e,x)])])"
    scorer = Scorer(combiner="and")
    assert [
        scorer.entailment(x, denial).probability for x in (denial, SLICING.format("bread"))
    ] == [1, 0]


def test_baselines_and_the_confidence_weighted_score():
    found = vector_similarities(["a", "cucumber"], ["zucchini", "cucumber"], VECTORS)
    assert found == pytest.approx(
        {"add": 1.8 / 3.6**0.5, "multiply": 1, "pairwise": 0.95, "overlap": 0.5**0.5}
    )
    assert metrics.confidence_weighted_score([0, 1, 1], [0.5, 0.9, 0.1]) == pytest.approx(
        (1 + 1 / 2 + 2 / 3) / 3
    )
    assert metrics.confidence_weighted_score([1, 0], [1, 1]) == 0.5
