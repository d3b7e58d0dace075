import pytest

from latentnlp.core import Meaning, Production, canonical_form, parse_term
from latentnlp.core._categories import infer_categories


def typed(*texts):
    return infer_categories([parse_term(text) for text in texts])


def test_inferred_meanings_print_as_they_were_written():
    texts = ["a(city('x y', _), state(all))", '((t) (do {1 2} "n"))']
    assert [str(meaning) for meaning in typed(*texts)] == texts


def test_functions_share_a_category_only_if_they_share_a_slot():
    one, two = typed("f(a, 'x')", "f(b(c), 'y')")
    categories = {str(n): n.production.category for m in (one, two) for n in m.preorder()}
    assert categories["a"] == categories["b(c)"]
    assert categories["'x'"] == categories["'y'"]
    assert len({categories[name] for name in ("a", "c", "'x'", "f(a, 'x')")}) == 4


def test_preorder_is_reversible_and_checked():
    (meaning,) = typed("f(g(a, b), h(c))")
    productions = [node.production for node in meaning.preorder()]
    assert Meaning.from_preorder(productions) == meaning
    with pytest.raises(ValueError, match="cannot take children"):
        Meaning.from_preorder(productions[:-1])
    with pytest.raises(ValueError, match="2 trees"):
        Meaning.from_preorder(productions * 2)


def test_canonical_form_reorders_only_what_commutes():
    first, swapped, moved = typed("(do a b 1.50)", "(do a 1.5 b)", "(do b a 1.5)")
    rule = {meaning.production: 1 for meaning in (first, swapped, moved)}
    assert (
        canonical_form(first, rule) == canonical_form(swapped, rule) != canonical_form(moved, rule)
    )
    assert canonical_form(first) != canonical_form(swapped)


@pytest.mark.parametrize(
    ("opening", "function"),
    [
        ("state(all)", "state"),
        ("best(area(", "best area"),
        ("(pass ", "pass"),
        ("(", ""),
        ("'f(x)'", ""),
    ],
)
def test_function_symbols(opening, function):
    assert Production("T", (opening,)).function == function
