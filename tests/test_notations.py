"""Every notation reads back what is written in it, and refuses the rest with an InputError.

Terms, formulas and knowledge-base forms have their round trips beside their own tests.
"""

from contextlib import suppress

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from latentnlp import data, logic
from latentnlp.core import InputError, Tree, parse_category, parse_term
from latentnlp.core._ccg import Atom, Functor
from latentnlp.core._templates import Templates
from latentnlp.data._prolog import parse_clause
from latentnlp.induction.phonology._family import Family
from latentnlp.semantic_parsing import parse_form
from latentnlp.semantic_parsing.dcs import Tree as DCSTree

CONLLU = "1\ta\t_\tX\t_\t_\t{}\tdep\t_\t_\n"
# For each reader, pieces of its notation to jumble.
OF_TEXT = {
    parse_clause: "f ( ) [ ] , ; \\+ ' X .",
    parse_category: "s np / \\ ( ) : [ ] X",
    parse_form: '( ) and count reverse lambda var x !p " date',
    DCSTree.parse: '( ) _ city 1-1 agg X12 E " [',
    Family: "( ) , a b c :1 ; '",
    logic.Model.parse: "a f => { } ( ) , \n",
    logic.parse_formula: "( ) [ ] , . \\ all x P - -> & + = :",
    lambda text: logic.glue_readings([("a", text)]): "( ) -o g G f -",
    lambda text: Templates([text]): "word [ ] 0 -1 .. 2 bias",
    data.wikitext: "[[ ]] {{ }} | a File: <ref> </ref> &amp; \n",
}
OF_FILES = {
    data.read_links: "0-1 2?3 1p1 1 0 S P - \n",
    data.read_parallel: "a b ||| \t \n \r",
    data.read_trees: "( ) S NP a -NONE- ROOT \n #",
    data.read_treebank: [*map(CONLLU.format, ["0", "1", "2", "_", "\u0663"]), "\n", "#", "2", "-"],
    data.read_tagged: 'a / | N _ \t , ; " \n word tag',
    data.read_tag_dictionary: 'a / | N _ \t , ; " \n # word tag count',
    data.read_fields: "<a> </a> <b> </b> x . \n",
    data.read_triples: '<a> _:b " x \\u00 . @en ^^ \t , \n #',
    data.read_pairs: 'a f( ) , ; \t " \n { } : sentence meaning',
    data.read_answers: 'a | \\ , ; \t " \n {"question": "answer": [ ] } 1',
    data.read_cognates: 'la it pa , ; \t " \n - ?',
    data.read_scenarios: '{"records":[ {"type":"a" ,"x": 1 "b" [ ] } ,"text": null \n',
    logic.read_rules: "1.5 -2 1,5 p(x) q(A) -> & . # ( = \n",
}
NESTED = {
    parse_term: "f({})",
    parse_clause: "f({})",
    parse_category: "({})",
    parse_form: "(p {})",
    DCSTree.parse: "(p 1-1 {})",
    Family: "({})",
    logic.parse_formula: "-({})",
}


def jumbles(pieces):
    pieces = pieces.split(" ") if isinstance(pieces, str) else pieces
    return st.lists(st.sampled_from([*pieces, " "]), max_size=14).map("".join)


def nested(leaves, branch):
    return st.recursive(leaves, branch, max_leaves=10)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("notations") / "given.txt"

    def write(text):
        path.write_bytes(text.encode())
        return path

    return write


@pytest.mark.parametrize("read", OF_TEXT)
@settings(max_examples=100)
@given(st.data())
def test_any_text_is_read_or_refused(read, drawn):
    with suppress(InputError):
        assert read(drawn.draw(jumbles(OF_TEXT[read]))) is not None


@pytest.mark.parametrize("read", OF_FILES)
@settings(max_examples=100)
@given(drawn=st.data())
def test_any_file_is_read_or_refused_by_name(read, written, drawn):
    path, message = written(drawn.draw(jumbles(OF_FILES[read]))), None
    try:
        read(path)
    except InputError as error:
        message = str(error)
    assert message is None or message.startswith(str(path))


@pytest.mark.parametrize("read", NESTED)
def test_deep_nesting_is_refused(read):
    before, after = NESTED[read].split("{}")
    with pytest.raises(InputError, match=r"nested more than|not a CCG category"):
        read(f"{before * 20_000}a{after * 20_000}")


@pytest.mark.parametrize("read", [data.read_trees, data.read_answers, data.read_scenarios])
def test_a_deeply_nested_file_is_refused(read, written):
    text = "(S " * 20_000 if read is data.read_trees else '{"records":' + "[" * 20_000
    with pytest.raises(InputError, match=r"line 1: .*too deep"):
        read(written(text))


LABELS, WORDS = st.sampled_from(["S", "NP", "VP", "PRP$"]), st.text("abé,'", min_size=1, max_size=3)
TREES = nested(
    st.builds(Tree, LABELS, st.tuples(WORDS)),
    lambda below: st.builds(Tree, LABELS, st.lists(below, min_size=1, max_size=3).map(tuple)),
)


@given(trees=st.lists(TREES, min_size=1, max_size=3), margin=st.sampled_from([5, 1000]))
def test_trees_read_back_as_nltk_lays_them_out(written, trees, margin):
    text = "\n".join(nltk.Tree.fromstring(str(tree)).pformat(margin) for tree in trees)
    assert data.read_trees(written(text)) == trees


@st.composite
def dependency_trees(draw):
    order = draw(st.permutations(range(1, draw(st.integers(2, 7)))))
    heads = {word: draw(st.sampled_from([0, *order[:n]])) for n, word in enumerate(order)}
    words, tags, labels = (tuple(draw(x) for _ in order) for x in (WORDS, LABELS, LABELS))
    return data.ParsedSentence(words, tags, tuple(map(heads.get, sorted(heads))), labels)


@given(trees=st.lists(dependency_trees(), min_size=1, max_size=3), comments=st.booleans())
def test_dependency_trees_read_back(written, trees, comments):
    data.write_treebank(path := written(""), trees, comments)
    assert data.read_treebank(path) == trees


LINKS = st.dictionaries(
    st.tuples(st.integers(0, 30), st.integers(0, 30)), st.booleans(), min_size=1
)


@given(sentences=st.lists(LINKS, min_size=1, max_size=4), mark=st.sampled_from("?p"))
def test_links_read_back_in_both_formats(written, sentences, mark):
    lines = (" ".join(f"{i}{'-' if x[i, j] else mark}{j}" for i, j in x) for x in sentences)
    rows = (
        f"{n:04} {i + 1} {j + 1} {'S' if links[i, j] else 'P'}"
        for n, links in enumerate(sentences, 1)
        for i, j in links
    )
    gold = [({link for link in links if links[link]}, set(links)) for links in sentences]
    for text in ("\n".join(lines), "\n".join(rows)):
        assert data.read_links(written(text)) == gold


ATOMS = st.builds(Atom, st.sampled_from(["s", "np", ","]), st.sampled_from(["", "dcl"]))


@given(nested(ATOMS, lambda below: st.builds(Functor, below, st.sampled_from("/\\"), below)))
def test_a_category_reads_back(category):
    assert parse_category(str(category)) == category


PREDICATES, RELATIONS = st.text("ab :'\"(\\", min_size=1), st.sampled_from(["1-2", "agg", "X21"])


def with_edges(below):
    return st.builds(
        DCSTree, PREDICATES, st.lists(st.tuples(RELATIONS, below), max_size=3).map(tuple)
    )


@given(nested(PREDICATES.map(DCSTree), with_edges))
def test_a_dcs_tree_reads_back(tree):
    assert DCSTree.parse(str(tree)) == tree


@given(st.lists(nested(st.just([]), lambda x: st.lists(x, max_size=3)), min_size=1, max_size=3))
def test_a_family_tree_gives_each_language_its_parent(children):
    parents = []

    def newick(below, parent):
        node = len(parents)
        parents.append(parent)
        inner = ", ".join(newick(child, node) for child in below)
        return f"({inner})l{node}:0.5" if below else f"l{node}"

    family = Family(newick(children, -1) + ";")
    assert (family.parents, family.names) == (parents, [f"l{n}" for n in range(len(parents))])


def prolog_terms(below):
    arguments = st.lists(below, min_size=1, max_size=3).map(", ".join)
    return arguments.map("f({})".format) | arguments.map("[{}]".format)


@given(nested(st.sampled_from(["a", "X", "'b, c'", "-1.5"]), prolog_terms))
def test_a_clause_with_no_operators_is_a_plain_term(text):
    assert parse_clause(f"{text}.") == parse_term(text)
