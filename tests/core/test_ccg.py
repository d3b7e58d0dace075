import itertools

import pytest
from nltk.ccg import combinator, lexicon

from latentnlp.core import Atom, Functor, InputError, combinable, parse_category


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        (None, "NP/N", True),
        (None, r"S\NP", False),
        ("NP[nb]", r"S\NP", True),
        ("NP[nb]", r"S\NP[conj]", False),
        ("NP", r"(S\NP)/NP", True),
        ("N", r"S\NP", True),
        ("NP/N", "NP", False),
        (r"(s:dcl\np)/np", None, False),
        (r"(s/np)\np", None, False),
        (r"s:dcl\np", None, True),
        (r"(s:X\np)/(s:X\np)", r"s:b\np", True),
        ("n/n", r"s\np", False),
        (None, None, False),
    ],
)
def test_worked_values(left, right, expected):
    assert combinable(left, right) is expected


def test_combinability_is_nltks_rules_after_stripping():
    basic = ["S", "PP"]
    for _ in range(3):  # arguments are atoms, since NLTK unifies functors whatever their slashes
        basic = ["S", "PP", *(f"({a}{s}{b})" for a in basic for s in "/\\" for b in basic[:2])]
    rules = [combinator.ForwardApplication, combinator.BackwardApplication]
    harmonic = combinator.ForwardCombinator(
        combinator.UndirectedComposition(), combinator.bothForward
    )
    rules += [harmonic, combinator.BackwardComposition, combinator.BackwardBx]
    entries = lexicon.fromstring(":- S, PP\n" + "\n".join(f"w => {text}" for text in basic))
    theirs = dict(zip(basic, (token.categ() for token in entries.categories("w")), strict=True))

    def stripped(category, forward):
        yield category
        if category.is_function() and category.dir().is_forward() == forward:
            yield from stripped(category.res(), forward)

    for left, right in itertools.product(basic, repeat=2):
        pairs = itertools.product(stripped(theirs[left], False), stripped(theirs[right], True))
        expected = any(rule.can_combine(a, b) for a, b in pairs for rule in rules)
        assert combinable(left, right) == expected, (left, right)


def test_slashes_group_to_the_left_and_print_back():
    verb = Functor(Functor(Atom("s", "dcl"), "\\", Atom("np")), "/", Atom("np"))
    assert parse_category(r"s[dcl]\np/np") == parse_category(str(verb)) == verb
    assert str(verb) == r"(s:dcl\np)/np"
    assert [parse_category(mark) for mark in ".,:"] == [Atom("."), Atom(","), Atom(":")]


@pytest.mark.parametrize("text", ["", "(s", "s)", "s/", "/s", "s np", "()", "s[", "(" * 2000])
def test_a_broken_category_is_refused(text):
    with pytest.raises(InputError, match="not a CCG category"):
        parse_category(text)
