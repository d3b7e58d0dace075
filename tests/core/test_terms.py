import pytest
from hypothesis import given
from hypothesis import strategies as st

from latentnlp.core import InputError, Term, parse_term, tokenize
from latentnlp.core._terms import quote, unquote

bare = st.from_regex(r"[a-z0-9_+<.-]{1,4}", fullmatch=True)
atoms = (bare | st.builds(quote, st.text(max_size=6), st.sampled_from("'\""))).map(Term)


def nested(shape, other):
    def extend(inner):
        args = st.lists(inner, max_size=3).map(tuple)
        return st.builds(Term, bare, args, st.just(shape)) | st.builds(
            Term, st.just(""), args, st.just(other)
        )

    return st.builds(
        Term, bare, st.tuples(st.recursive(atoms, extend, max_leaves=8)), st.just(shape)
    )


@given(nested("call", "list") | nested("group", "set"))
def test_a_printed_term_reads_back(term):
    assert parse_term(str(term)) == term


@given(st.text(), st.sampled_from("'\""))
def test_quoting_is_reversible(name, mark):
    assert unquote(quote(name, mark)) == name


@given(st.text("()[]{},'\"\\ ab", max_size=12))
def test_any_text_is_a_term_or_an_input_error(text):
    try:
        term = parse_term(text)
    except InputError:
        return
    assert parse_term(str(term)) == term


@pytest.mark.parametrize(
    ("text", "regular"),
    [
        ("f ( a,'b c' , [1,2] )", "f(a, 'b c', [1, 2])"),
        ('( (true)(do {5  6} "R 1") )', '((true) (do {5 6} "R 1"))'),
    ],
)
def test_spacing_is_made_regular(text, regular):
    assert str(parse_term(text)) == regular


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f(a", "expected ',' or '\\)' at character 4, found the end"),
        ("f(a))", "expected the end of the term at character 5"),
        ("f('a)", "an unclosed quote"),
        ("f(new york)", "found 'york'"),
        ("f(" * 200 + ")" * 200, "nested more than 100"),
    ],
)
def test_errors_say_where_and_why(text, message):
    with pytest.raises(InputError, match=message):
        parse_term(text)


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("Where's St. Louis?", "Where's St . Louis ?"),
        ("go to (-3.5, 10).", "go to ( -3.5 , 10 ) ."),
        ("1,000 cats,dogs", "1,000 cats , dogs"),
        ("¿cuál?", "¿ cuál ?"),
        ("भारत की राजधानी।", "भारत की राजधानी ।"),
    ],
)
def test_tokenize(text, tokens):
    assert tokenize(text) == tuple(tokens.split())
