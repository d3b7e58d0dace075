import re
import shutil
import subprocess
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk import sem
from nltk.sem.drt import DrtExpression

from latentnlp import data
from latentnlp.core import InputError
from latentnlp.logic import (
    Binary,
    Bind,
    Model,
    Not,
    box_from_clauses,
    equivalent,
    first_order,
    parse_formula,
    prove,
    resolve_pronouns,
    satisfy,
    simplify,
    type_of,
)

NAMES = st.sampled_from(["x", "y", "z", "ann"])
ATOMS = st.builds("dog({})".format, NAMES) | st.builds("see({},{})".format, NAMES, NAMES)
VARIABLES = st.sampled_from("xyz")


def compounds(inner):
    return (
        st.builds("-{}".format, inner)
        | st.builds("({} {} {})".format, inner, st.sampled_from(["&", "|", "->", "<->"]), inner)
        | st.builds("{} {}.{}".format, st.sampled_from(["all", "exists"]), VARIABLES, inner)
    )


def reducible(inner):
    return st.builds(r"((\{}.({}))({}))".format, VARIABLES, inner, NAMES) | st.builds(
        r"((\P.all {0}.(P({1}) | {2}))(\{3}.({4})))".format,
        VARIABLES,
        NAMES,
        inner,
        VARIABLES,
        inner,
    )


FORMULAS = st.recursive(
    ATOMS | st.builds("({} = {})".format, NAMES, NAMES), compounds, max_leaves=6
)
TERMS = st.deferred(
    lambda: st.recursive(ATOMS, lambda x: compounds(x) | reducible(x), max_leaves=6)
)


def boxes(conditions):
    return st.builds(
        lambda x, y: f"([{','.join(sorted(x))}],[{', '.join(y)}])",
        st.sets(VARIABLES, max_size=2),
        st.lists(conditions, min_size=1, max_size=2),
    )


BOXES = boxes(
    st.recursive(
        ATOMS,
        lambda inner: (
            st.builds("-{}".format, boxes(inner))
            | st.builds(
                "({} {} {})".format, boxes(inner), st.sampled_from(["->", "|"]), boxes(inner)
            )
        ),
        max_leaves=4,
    )
)


@settings(max_examples=150)
@given(TERMS)
def test_reading_reducing_and_free_names_agree_with_nltk(text):
    ours, theirs = parse_formula(text), sem.Expression.fromstring(text)
    assert parse_formula(str(ours)) == ours == ours.renamed()
    assert simplify(ours) == parse_formula(str(theirs.simplify()))
    assert ours.free() - {"dog", "see", "ann"} == set(map(str, theirs.free()))
    assert type_of(ours) == "t"


@given(
    FORMULAS,
    st.sets(st.sampled_from("abc"), min_size=1),
    st.sets(st.sampled_from(list(product("abc", repeat=2))), min_size=1),
)
def test_models_agree_with_nltk(text, dogs, sees):
    values, scope = {"ann": "a", "dog": dogs, "see": sees}, dict(zip("xyz", "abc", strict=True))
    peer = sem.Model(set("abc"), sem.Valuation(list(values.items())))
    assert Model(values, "abc").evaluate(text, scope) == peer.evaluate(
        text, sem.Assignment(set("abc"), list(scope.items()))
    )


@given(BOXES, BOXES)
def test_boxes_translate_as_in_nltk_and_a_merge_keeps_its_meaning(first, second):
    assert first_order(first) == parse_formula(str(DrtExpression.fromstring(first).fol()))
    box = parse_formula(first)
    merged = first_order(simplify(box + parse_formula(second)))
    inside = first_order(type(box)(box.referents, (*box.conditions, parse_formula(second))))
    assert equivalent(merged, inside).status == "proved"


@settings(max_examples=200)
@given(FORMULAS, FORMULAS)
def test_the_tableau_agrees_with_z3_whose_models_are_counterexamples(premise, goal):
    theirs, ours = prove(goal, [premise]), prove(goal, [premise], "tableau", 300)
    assert "unknown" in (ours.status, theirs.status) or ours.status == theirs.status
    assert ours.status != "unknown" or "all" in premise + goal or "exists" in premise + goal
    if theirs.model:
        assert theirs.model.evaluate(premise)
        assert not theirs.model.evaluate(goal)


def tptp(term, bound=()):
    match term:
        case Bind(binder, variable, body):
            sign = "!" if binder == "all" else "?"
            return f"({sign}[{variable.upper()}]: {tptp(body, (*bound, variable))})"
        case Not(body):
            return f"(~ {tptp(body, bound)})"
        case Binary(operator, left, right):
            return f"({tptp(left, bound)} {operator.replace('-', '=')} {tptp(right, bound)})"
    return re.sub(r"\w+", lambda x: x[0].upper() if x[0] in bound else x[0], str(term))


@pytest.mark.skipif(not shutil.which("eprover"), reason="needs the prover E")
@given(FORMULAS, FORMULAS)
def test_the_tableau_agrees_with_e(premise, goal):
    problem = f"fof(goal, conjecture, {tptp(parse_formula(f'({premise} -> {goal})'))})."
    line = ["eprover", "--auto", "--silent", "--cpu-limit=5"]
    said = subprocess.run(line, input=problem, capture_output=True, text=True).stdout
    theirs = {"Theorem": "proved", "CounterSatisfiable": "refuted"}[
        re.findall(r"SZS status (\w+)", said)[0]
    ]
    assert prove(goal, [premise], "tableau", 300).status in (theirs, "unknown")


@pytest.mark.parametrize("prover", ["z3", "tableau"])
def test_known_theorems_and_a_budget_that_runs_out(prover):
    for text in (
        "exists x.(drinks(x) -> all y.drinks(y))",
        "((ann = bob) & dog(mother(ann))) -> dog(mother(bob))",
    ):
        assert prove(text, (), prover).status == "proved"
    assert prove("all x.dog(x)", "dog(ann)", prover).status == "refuted"
    endless = [
        "all x.exists y.less(x,y)",
        "all x.-less(x,x)",
        "all x y z.((less(x,y) & less(y,z)) -> less(x,z))",
    ]
    assert prove("dog(ann)", endless, prover, steps=2000).status == "unknown"
    with pytest.raises(TypeError, match="may be unknown"):
        bool(satisfy(endless, 10))


def test_substitution_types_and_lambdas_in_a_model():
    term = parse_formula("all x.P(x,a,b)")
    assert str(term.substitute({"b": parse_formula("x")})) == "all z1.P(z1,a,x)"
    assert term != parse_formula("all a.P(a,a,b)")
    assert [type_of(x) for x in (r"\x y.see(x,y)", r"\P.all x.P(x)")] == ["<e,<e,t>>", "<<e,t>,t>"]
    model = Model.parse("fido => f\ndog => {f}\n\nsee => {(f, s)}")
    assert model.evaluate(r"\x.dog(x)") == {"f": True, "s": False}
    assert model.satisfiers("see(fido,y)", "y") == {"s"}


def test_a_pronoun_finds_only_accessible_referents():
    donkey = "([x],[Ed(x), -([w],[cat(w)]), (([y],[donkey(y)]) -> ([z],[PRO(z), beat(x,z)]))])"
    assert [
        str(x).count(y)
        for x, y in zip(resolve_pronouns(donkey), ["(z = x)", "(z = y)"], strict=True)
    ] == [1, 1]
    assert resolve_pronouns("([z],[-([w],[cat(w)]), PRO(z)])") == []


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: parse_formula("dog(x) & & cat(x)"), r"found '&', at character 10:\n.*\n {11}\^"),
        (lambda: parse_formula("all x dog(x)"), r"expected a variable or '\.' but found '\('"),
        (lambda: parse_formula("(" * 5000 + "a"), "nested more than 100 deep"),
        (lambda: parse_formula("f(" * 5000), "nested more than 100 deep"),
        (lambda: parse_formula("([],[" * 5000), "nested more than 100 deep"),
        (lambda: parse_formula(" -> ".join("a" * 5000)), "nested more than 100 deep"),
        (lambda: simplify(r"(\P.P(P))(\P.P(P))"), "does not stop"),
        (lambda: simplify(r"(\P.P(P,P))(\P.P(P,P))"), "keeps growing|does not stop"),
        (lambda: type_of(r"\x y.see(x,y)(\x.man(x))"), r"<e,<e,t>>, and cannot take .* <e,t>"),
        (lambda: prove("dog(ann)", ["dog(ann,bob)"]), "used in two ways"),
        (lambda: prove(r"\x.dog(x)"), "not first-order"),
        (lambda: Model({"dog": {"a"}}).evaluate("exists x.dogg(x)"), "Did you mean dog"),
    ],
)
def test_mistakes_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"()[],.-&+:=\\xP", "all ", "dog"]), max_size=12).map("".join))
def test_any_text_is_read_or_refused(text):
    try:
        term = parse_formula(text)
    except InputError:
        return
    assert parse_formula(str(term)) == term


def test_long_and_deep_formulas_within_the_limit():
    assert (
        prove("dog(a0)", [" & ".join(f"dog(a{n})" for n in range(2000))], with_model=False).status
        == "proved"
    )
    assert prove("dog(ann)", ["-" * 96 + "dog(ann)"]).status == "proved"


@pytest.mark.real_data("boxer_drs")
def test_every_stored_box_reads_back_and_translates():
    for _, clauses in data.meaning_bank() + data.meaning_bank(boxer=True):
        box = box_from_clauses(clauses)
        assert parse_formula(str(box)) == box
        assert "([" not in str(first_order(box)).replace("([],[])", "")
