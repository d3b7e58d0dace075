from itertools import permutations
from types import SimpleNamespace

import pytest
from nltk.sem.glue import Glue, GlueFormula

from latentnlp import data
from latentnlp.core import DataUnavailableError, InputError
from latentnlp.data import ParsedSentence
from latentnlp.logic import (
    Discourse,
    Underspecified,
    glue_premises,
    glue_readings,
    grammar_readings,
    logical_form,
    parse_formula,
    spacy_parser,
)
from latentnlp.logic.composition._trees import _from_spacy

SCOPE, HOLES = (data.samples.path(f"{name}.fcfg").read_text() for name in ("scope", "holes"))
EVERY, SOME = r"\Q.all x.({}(x) -> Q(x))", r"\Q.exists x.({}(x) & Q(x))"
TWO_READINGS = {
    parse_formula("all x.(girl(x) -> exists y.(dog(y) & chase(x,y)))"),
    parse_formula("exists y.(dog(y) & all x.(girl(x) -> chase(x,y)))"),
}


def tree(text):
    words, tags, labels, heads = zip(*(token.split("/") for token in text.split()), strict=True)
    return ParsedSentence(words, tags, tuple(map(int, heads)), labels)


def test_plugging_agrees_with_trying_every_permutation():
    (meaning,) = grammar_readings(HOLES, "every girl chases a dog")
    holes = Underspecified.of(meaning)

    def under(node, plugging, depth=0):
        inner = [plugging[node]] if node in plugging else holes.pieces.get(node, ())[1:]
        return {node}.union(*(under(x, plugging, depth + 1) for x in inner if depth < 20))

    every = (dict(zip(holes.holes, order, strict=True)) for order in permutations(holes.loose))
    right = [
        x
        for x in every
        if under(holes.top, x) >= set(holes.pieces)
        and all(label in under(hole, x) for label, hole in holes.below)
    ]
    assert sorted(sorted(x.items()) for x in holes.pluggings()) == sorted(
        sorted(x.items()) for x in right
    )
    assert set(holes.readings()) == TWO_READINGS


def test_glue_finds_the_readings_that_nltk_does():
    premises = [
        (x.format(noun), f"(({g} -o {g.upper()}) -o {g.upper()})")
        for x, noun, g in ((EVERY, "girl", "g"), (SOME, "dog", "h"), (EVERY, "bone", "k"))
    ]
    assert set(glue_readings([*premises[:2], (r"\x y.chase(x,y)", "g -o h -o f")])) == TWO_READINGS
    premises.append((r"\x y z.give(x,y,z)", "(g -o (h -o (k -o f)))"))
    peer = Glue(depparser=object())
    theirs = peer.get_readings(peer.gfl_to_compiled([GlueFormula(*x) for x in premises]))
    assert set(glue_readings(premises)) == {parse_formula(str(x.simplify())) for x in theirs}
    assert len(theirs) == 6


def test_each_premise_is_used_exactly_once():
    john, walks = ("john", "a"), (r"\x.walk(x)", "a -o b")
    assert glue_readings([john, walks], "b") == [parse_formula("walk(john)")]
    assert glue_readings([john, john, walks]) == glue_readings([john, walks], "a") == []
    with pytest.raises(InputError, match="expected -o or '\\)', at character 8"):
        glue_readings([("john", "(a -o b")])


def test_a_discourse_is_checked_as_it_grows():
    talk = Discourse(
        lambda x: grammar_readings(SCOPE, x),
        ["A student dances"],
        ["all x.(student(x) -> person(x))"],
    )
    assert talk.add("No person dances").consistent is False
    assert talk.threads(admissible=True) == []
    talk.retract("No person dances")
    assert [talk.add(x) for x in ("A person dances", "A dog barks")] == [
        (True, False),
        (True, True),
    ]
    with pytest.raises(InputError, match="cat"):
        talk.add("A cat dances")
    assert len(talk.sentences) == 3


def test_only_the_wide_indefinite_can_be_a_pronouns_antecedent():
    texts = [
        "Every/DET/det/2 dog/NOUN/nsubj/3 chases/VERB/root/0 a/DET/det/5 boy/NOUN/obj/3",
        "He/PRON/nsubj/2 runs/VERB/root/0",
    ]
    talk = Discourse(lambda x: glue_readings(glue_premises(tree(x))), texts)
    wanted = parse_formula(
        "([x,z],[boy(x), (([y],[dog(y)]) -> ([],[chase(y,x)])), (z = x), run(z)])"
    )
    assert sorted(len(x.meanings) for x in talk.threads()) == [0, 1]
    assert talk.threads(admissible=True)[0].meanings == [wanted]


@pytest.mark.parametrize(
    ("text", "box"),
    [
        (
            "Ed/PROPN/nsubj/4 did/AUX/aux/4 not/PART/advmod/4 manage/VERB/root/0 to/PART/mark/6"
            " swim/VERB/xcomp/4",
            "([x],[Ed(x), -([e,p],[manage(e), agent(e,x), theme_to(e,p), p:([f],[swim(f),"
            " agent(f,x)])])])",
        ),
        (
            "Every/DET/det/2 dog/NOUN/nsubj/3 chased/VERB/root/0 no/DET/det/6 red/ADJ/amod/6"
            " cats/NOUN/obj/3",
            "([],[(([x],[dog(x)]) -> ([],[-([y,e],[cat(y), red(y), chase(e), agent(e,x),"
            " patient(e,y)])]))])",
        ),
        (
            "Onions/NOUN/nsubj:pass/3 are/AUX/aux:pass/3 sliced/VERB/root/0 by/ADP/case/5"
            " him/PRON/obl/3",
            "([x,y,e],[onion(x), male(y), slice(e), patient(e,x), agent(e,y)])",
        ),
        (
            "Men/NOUN/nsubj:pass/3 are/AUX/aux:pass/3 singing/VERB/root/0 and/CCONJ/cc/5"
            " dancing/VERB/conj/3",
            "([x,e,f],[man(x), sing(e), agent(e,x), dance(f), agent(f,x)])",
        ),
        (
            "men/NOUN/nsubj/4 are/AUX/cop/4 playing/VERB/amod/4 guitar/NOUN/root/0",
            "([x,y,e],[man(x), guitar(y), play(e), agent(e,x), patient(e,y)])",
        ),
        (
            "Ed/PROPN/nsubj/2 has/VERB/root/0 a/DET/det/4 convertible/ADJ/obj/2",
            "([x,y,e],[Ed(x), convertible(y), have(e), agent(e,x), patient(e,y)])",
        ),
        ("Fido/PROPN/nsubj/4 is/AUX/cop/4 a/DET/det/4 dog/NOUN/root/0", "([x],[Fido(x), dog(x)])"),
        (
            "dogs/NOUN/root/0 that/PRON/nsubj/3 bark/VERB/acl:relcl/1",
            "([x,e],[dog(x), bark(e), agent(e,x)])",
        ),
    ],
)
def test_trees_become_boxes(text, box):
    assert logical_form(tree(text)) == parse_formula(box)


def test_spacys_trees_give_the_same_boxes():
    theirs = tree(
        "Fido/PROPN/nsubj/2 is/AUX/ROOT/2 a/DET/det/4 dog/NOUN/attr/2 with/ADP/prep/4"
        " fleas/NOUN/pobj/5"
    )
    tokens = [
        SimpleNamespace(i=n, text=word, pos_=tag, dep_=label, head=SimpleNamespace(i=head - 1))
        for n, (word, tag, head, label) in enumerate(zip(*theirs[:4], strict=True))
    ]
    assert logical_form(_from_spacy(tokens)) == parse_formula(
        "([x,y],[Fido(x), dog(x), flea(y), with(x,y)])"
    )
    with pytest.raises(DataUnavailableError, match="must be installed"):
        spacy_parser("no_such_model")


@pytest.mark.real_data("ud_english", "nltk")
def test_real_trees_give_closed_boxes_and_nltks_grammar_plugs():
    for sentence in data.web_treebank("test")[::4]:
        box = logical_form(sentence)
        assert parse_formula(str(box)) == box
    (meaning,) = grammar_readings(data.nltk_grammar("hole.fcfg"), "every girl chases a dog")
    assert set(Underspecified.of(meaning).readings()) == TWO_READINGS
