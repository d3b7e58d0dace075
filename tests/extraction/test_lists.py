import pickle
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from latentnlp import data
from latentnlp.core import InputError
from latentnlp.data._html import page_tree
from latentnlp.extraction import ListExtractor, Page, SuffixBaseline
from latentnlp.kernels._hashing import positions

TRAILS = [
    "Avalon Super Loop",
    "Hilton Area",
    "Avalon Loop",
    "Wildlands Loop",
    "Mckeldin Area",
    "Greenbury Point",
    "Governer Bridge Natural Area",
]
FIGURE_4 = (
    "<table><tr><td>Home</td><td>Explore</td></tr></table><h1>Hiking</h1>"
    "<table><tr><th>Name</th><th>Length</th></tr>"
    + "".join(f"<tr><td>{name}</td><td>{n} miles</td></tr>" for n, name in enumerate(TRAILS))
)
SAMPLE = data.samples.list_pages()
MARKUP = st.recursive(
    st.sampled_from(["", "a", " b c ", "x" * 80, "<br>", "<!-- c -->", "</div>", "<"]),
    lambda inner: st.builds(
        lambda tag, parts: f"<{tag}>{''.join(parts)}</{tag}>",
        st.sampled_from(["div", "span", "o:p"]),
        st.lists(inner, max_size=3),
    ),
    max_leaves=12,
)


def text_of(node):
    text = " ".join("".join(node.itertext()).split())
    return text if len(text) < 140 else ""


def lists_by_lxml(html):
    root, paths = page_tree(html), set()
    for node in filter(text_of, root.iter()):
        line = [node, *node.iterancestors()][::-1]
        steps = []
        for depth, x in enumerate(line):
            name = x.tag if x.tag.isalnum() else f"*[name()='{x.tag}']"
            index = 1 + sum(y.tag == x.tag for y in x.itersiblings(preceding=True))
            steps.append([f"{name}[{index}]", *[name] * (depth >= len(line) - 8)])
        paths |= {"/" + "/".join(choice) for choice in product(*steps)}
    found = {path: tuple(filter(None, map(text_of, root.xpath(path)))) for path in paths}
    return {path: texts for path, texts in found.items() if len(texts) > 1}


@given(MARKUP, st.sampled_from([0, 7]))
def test_the_paths_and_their_lists_are_those_that_lxml_finds(html, depth):
    html = "<div>" * depth + html + "<div><span>y</span><span>z</span></div>"
    page = Page(html)
    ours = {path: texts for n, texts in enumerate(page.lists) for path in page.xpaths(n)}
    assert ours == lists_by_lxml(html)
    assert page.paths.sum() == len(ours)


def test_figures_4_and_5():
    page = Page(FIGURE_4)
    number = page.lists.index(tuple(TRAILS))
    assert "/html[1]/body[1]/table[2]/tr/td[1]" in page.xpaths(number)
    wanted = {
        "words mean": pytest.approx(17 / 7),
        "phrase shape majority": "Aa Aa",
        "phrase shape majority ratio": pytest.approx(5 / 7),
        "0 up: tag majority": "td",
        "0 up: index entropy": 0,
        "1 up: index entropy": pytest.approx(1),
        "1 up: children majority": "2",
        "1 up: parent majority ratio": 1,
        "1 up: holes": "head hole",
        "2 up: page coverage": pytest.approx(25 / 32),
        "word tag NNP": 1,
    }
    assert {name: page.features(number)[name] for name in wanted} == wanted
    assert pickle.loads(pickle.dumps(page)).xpaths(number) == page.xpaths(number)


def test_merged_lists_have_the_probability_of_their_paths():
    model, page = ListExtractor(passes=1, rate=0.01).fit(SAMPLE.train[:5]), Page(FIGURE_4)
    scores = (
        page._matrix
        @ np.append(model._weights, 0)[positions(page._keys, model._slots, model._keys)]
    )
    owners = np.array([n for n in range(len(page.lists)) for _ in page.xpaths(n)])
    for found in model.extract(page, 5):
        same = [page.lists[n] == found.entities for n in owners]
        assert found.probability == pytest.approx(softmax(scores[owners])[same].sum())


def test_it_learns_beats_the_baseline_and_opens_again(tmp_path):
    train, test = ([(Page(x.html), *x[1:]) for x in part] for part in (SAMPLE.train, SAMPLE.test))
    model, baseline = ListExtractor().fit(train), SuffixBaseline().fit(train)
    ours, theirs = (
        sum(x.extract(page)[0].entities == tuple(y) for page, y, _ in test)
        for x in (model, baseline)
    )
    assert ours >= 24 > theirs
    model.save(tmp_path / "model.npz")
    assert ListExtractor.load(tmp_path / "model.npz").extract(FIGURE_4, 3) == model.extract(
        FIGURE_4, 3
    )
    assert model.extract(FIGURE_4, member="Home")[0].entities[0] == "Home"
    assert (
        model.extract(FIGURE_4, member="absent")
        == model.extract("")
        == model.extract("words")
        == []
    )


def test_a_model_of_format_1_opens():
    model = ListExtractor.load(Path(__file__).with_name("ListExtractor_format1.npz"))
    assert model.predict([FIGURE_4]) == [tuple(TRAILS)]


def test_scripts_and_outside_entities_are_not_text(tmp_path):
    (secret := tmp_path / "secret.txt").write_text("hidden")
    html = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
    html += "<ul><li>a<script>run()</script><li>&e;<li>b</ul>"
    assert ("a", "&e;", "b") in Page(html).lists


@pytest.mark.parametrize(
    ("words", "encoding", "head"),
    [
        ("Zoë, café", "utf-8", "<meta charset=latin1>"),
        ("Zoë, café", "utf-16", ""),
        ("Zoë, “café”", "cp1252", ""),
        ("“café”", "cp1252", '<meta content="text/html; charset=ISO-8859-1">'),
        ("Zoë, café", "cp1252", "<meta charset=base64>"),
        ("東京の大学", "shift_jis", "<meta charset='Shift_JIS'>"),
        ("Москва и Санкт-Петербург являются самыми большими городами в этой стране", "cp1251", ""),
    ],
)
def test_legacy_encodings(tmp_path, words, encoding, head):
    (path := tmp_path / "page.html").write_bytes(f"{head}<ul><li>{words}<li>b".encode(encoding))
    assert Page(data.read_page(path)).lists == [(words, "b")]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Page("<div>" * 600), "nested more than 500"),
        (lambda: Page("<br>" * 100_001), "elements; the most is"),
        (lambda: ListExtractor().extract(FIGURE_4), "fitted first"),
        (lambda: ListExtractor().fit([(FIGURE_4, ["a", "b"])]), "no page has a list"),
    ],
)
def test_mistakes_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


@pytest.mark.real_data("wikipedia_list_pages")
def test_the_wikipedia_pages():
    corpus = data.list_pages()
    assert (len(corpus.train), len(corpus.test)) == (224, 96)
    assert np.mean([len(x.entities) for x in (*corpus.train, *corpus.test)]) == pytest.approx(
        18.2, abs=0.05
    )
    page, root = Page(corpus.train[0].html), page_tree(corpus.train[0].html)
    for number, texts in enumerate(page.lists):
        assert tuple(filter(None, map(text_of, root.xpath(page.xpaths(number)[-1])))) == texts
