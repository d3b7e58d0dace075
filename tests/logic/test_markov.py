import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problog import get_evaluatable
from problog.program import PrologString
from scipy.special import expit

from latentnlp.core import InputError
from latentnlp.logic import (
    HARD,
    MarkovLogic,
    Model,
    NetworkTooLargeError,
    parse_formula,
    prove,
    read_rules,
)

PEOPLE = "Ann", "Bob"
ATOMS = [(x, y) for x in ("rich", "tall") for y in PEOPLE] + [
    ("likes", *x) for x in product(PEOPLE, repeat=2)
]
NAMES = st.sampled_from(["x", "y", "Ann"])
FORMULAS = st.recursive(
    st.builds("{}({})".format, st.sampled_from(["rich", "tall"]), NAMES)
    | st.builds("likes({},{})".format, NAMES, NAMES)
    | st.just("(x = y)"),
    lambda inner: (
        st.builds("-{}".format, inner)
        | st.builds("({} {} {})".format, inner, st.sampled_from(["&", "|", "->", "<->"]), inner)
        | st.builds(
            "{} y.(likes(x,y) {} {})".format,
            st.sampled_from(["exists", "-all"]),
            st.sampled_from("&|"),
            inner,
        )
    ),
    max_leaves=5,
)
RULES = st.lists(st.tuples(st.sampled_from([-2, -0.5, 1, 1.5]), FORMULAS), min_size=1, max_size=3)
# It has no weight, and gives every place and variable the one type.
TYPING = 0, "rich(x) & tall(x) & likes(x,x) & rich(Ann) & rich(Bob)"
SMOKERS = [
    (1.5, "smokes(x) -> cancer(x)"),
    (1.1, "friends(x,y) -> (smokes(x) <-> smokes(y))"),
    (-1, "smokes(x)"),
]


def enumerated(rules, query, evidence):
    totals = np.zeros(2)
    rules = [
        (weight, x := parse_formula(text), sorted(x.free() & {"x", "y"})) for weight, text in rules
    ]
    for truths in product([False, True], repeat=len(ATOMS)):
        true = [atom for atom, value in zip(ATOMS, truths, strict=True) if value]
        if all((atom in true) == value for atom, value in evidence.items()):
            model = Model(
                {x: x for x in PEOPLE}
                | {x: {y[1:] for y in true if y[0] == x} for x in ("rich", "tall", "likes")}
            )
            score = sum(
                weight * model._truth(x, dict(zip(free, row, strict=True)))
                for weight, x, free in rules
                for row in product(PEOPLE, repeat=len(free))
            )
            totals[int(model._truth(query, {}))] += math.exp(score)
    return totals[1] / totals.sum()


@settings(max_examples=40)
@given(
    RULES,
    st.sampled_from(["tall(Ann)", "exists x.(rich(x) & -likes(x,Bob))", "all x.tall(x)"]),
    st.booleans(),
)
def test_both_methods_agree_with_enumerating_the_worlds(rules, query, closed):
    rules = [(weight, f"({text}) & (likes(x,y) | -likes(x,y))") for weight, text in rules]
    evidence = {("likes", "Ann", "Bob"): True, ("rich", "Bob"): False}
    wanted = enumerated(
        rules, parse_formula(query), dict.fromkeys(ATOMS[4:] * closed, False) | evidence
    )
    network = MarkovLogic(
        [*rules, TYPING], ["likes(Ann,Bob)", "-rich(Bob)"], closed=["likes"] * closed
    )
    assert network.probability(query, "exact") == pytest.approx(wanted, abs=1e-9)
    assert network.probability(query, "mc-sat", 100_000) == pytest.approx(wanted, abs=0.05)


def test_a_larger_network_agrees_with_problog():
    people = [f"P{n}" for n in range(14)]
    friends = [
        (people[n], people[m % 14])
        for n in range(14)
        for m in (n + 1, n + 3 * (n % 4 == 0))
        if m != n
    ]
    program = ["evidence(smokes(p0))."]
    for n, x in enumerate(map(str.lower, people)):
        program += [
            f"{expit(-1)}::smokes({x}). 0.5::cancer({x}). query(cancer({x})).",
            rf"holds({n}) :- \+smokes({x}). holds({n}) :- cancer({x}).",
        ]
    for n, (x, y) in enumerate(friends, len(people)):
        program += [
            rf"holds({n}) :- smokes({x}), smokes({y}).".lower(),
            rf"holds({n}) :- \+smokes({x}), \+smokes({y}).".lower(),
        ]
    for n, weight in enumerate([1.5] * len(people) + [1.1] * len(friends)):
        program += [
            rf"{expit(weight)}::coin({n}). same({n}) :- coin({n}), holds({n}).",
            rf"same({n}) :- \+coin({n}), \+holds({n}). evidence(same({n})).",
        ]
    theirs = {
        str(x): y
        for x, y in get_evaluatable()
        .create_from(PrologString("\n".join(program)))
        .evaluate()
        .items()
    }
    network = MarkovLogic(
        SMOKERS, ["smokes(P0)", *(f"friends({x},{y})" for x, y in friends)], closed="friends"
    )
    for method, tolerance in ("exact", 1e-9), ("mc-sat", 0.02):
        ours = network.marginals("cancer(x)", method, 50_000)
        assert {x.lower(): y for x, y in ours.items()} == pytest.approx(theirs, abs=tolerance)


def test_mc_sat_moves_a_long_hard_chain_and_a_choice_of_one():
    rules = [(HARD, f"link(C{n}) <-> link(C{n + 1})") for n in range(60)] + [(1, "link(C0)")]
    rules += [(HARD, "exists x.pick(x)"), (HARD, "pick(x) & pick(y) -> x = y")]
    rules += [(math.log(n), f"pick(D{n})") for n in range(1, 13)]
    for method, tolerance in ("exact", 1e-9), ("mc-sat", 0.02):
        found = MarkovLogic(rules).marginals(["link(C60)", "pick(D12)", "pick(D1)"], method, 50_000)
        assert list(found.values()) == pytest.approx([expit(1), 12 / 78, 1 / 78], abs=tolerance)


def test_one_rule_gives_the_sigmoid_and_great_weights_give_what_a_prover_does():
    rules = ["all x.(dog(x) -> bark(x))", "all x.(bark(x) -> -(cat(x) | quiet(x)))"]
    assert MarkovLogic([(-2, rules[0])], ["dog(Rex)"]).probability("bark(Rex)") == pytest.approx(
        expit(-2)
    )
    network = MarkovLogic([(900, x) for x in rules], ["dog(Rex)"])
    for query in "bark(Rex)", "-cat(Rex)", "quiet(Rex)", "brown(Rex)":
        assert (network.probability(query) > 0.999) == (
            prove(query, [*rules, "dog(Rex)"]).status == "proved"
        )


def test_a_negative_rule_rewards_its_antecedent_unless_that_has_no_support():
    rules = [(-3, "sweep(x) -> cover(x)")]
    assert MarkovLogic(rules, ["sweep(A1)", "-cover(B1)"]).probability(
        "sweep(B1)"
    ) == pytest.approx(expit(3))
    found = MarkovLogic(rules, ["sweep(A1)", "-cover(B1)"], supported=True).marginals(
        ["sweep(B1)", "cover(A1)", "brush(A1)"]
    )
    assert list(found.values()) == pytest.approx([0, expit(-3), 0])


def test_only_what_bears_on_the_query_is_ground_and_too_much_is_refused():
    evidence = [f"friends(P{2 * n},P{2 * n + 1})" for n in range(1000)]
    assert (
        0 < MarkovLogic(SMOKERS, evidence, closed="friends", most=20).probability("cancer(P0)") < 1
    )
    with pytest.raises(
        NetworkTooLargeError, match=r"the most is 5,000\. In full its formulas have 4,004,001"
    ):
        MarkovLogic(SMOKERS, evidence, most=5000).probability("cancer(P0)")


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda: MarkovLogic(
                [(HARD, "rain -> wet")], ["rain", "-wet"], supported=True
            ).probability("wet"),
            "contradict",
        ),
        (lambda: MarkovLogic([(HARD, "wet"), (HARD, "-wet")]).probability("wet"), "contradict"),
        (
            lambda: MarkovLogic([(HARD, "wet"), (HARD, "-wet")]).probability("wet", "mc-sat"),
            "no world",
        ),
        (lambda: MarkovLogic([], ["wet", "-wet"]), "its opposite"),
        (lambda: MarkovLogic([], ["dog(x)"]), "no variables"),
        (lambda: MarkovLogic([(1, "dog(mother(x))")]), "function within"),
        (
            lambda: MarkovLogic([(1, "dog(x,y)")], ["dog(Rex)"]).probability("dog(Rex)"),
            "2 arguments in one place and 1",
        ),
        (lambda: MarkovLogic([]).probability("dog(x)"), "free variable"),
    ],
)
def test_mistakes_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_file_of_rules(tmp_path):
    (path := tmp_path / "rules.txt").write_text(
        "// so\n1,5 smokes(x) => cancer(x)\n\ncancer(x) -> ill(x).\n!ill(Bob)  # no\n", "utf-16"
    )
    rules, evidence = read_rules(path)
    assert ([x.weight for x in rules], evidence) == ([1.5, HARD], [parse_formula("-ill(Bob)")])
    path.write_text("1 wet\n-2 dog(x) &\n")
    with pytest.raises(
        InputError, match="line 2: expected a formula but found the end, at character 12"
    ):
        read_rules(path)
