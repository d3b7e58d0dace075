import bz2
import math
from collections import Counter
from itertools import combinations, pairwise, product
from pathlib import Path

import mwparserfromhell
import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.feature_extraction.text import TfidfVectorizer

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.core._stop_words import is_stop_word
from latentnlp.data import LinkedText, wikitext
from latentnlp.data._linked import page_title
from latentnlp.extraction import (
    AnchorLexicon,
    Candidates,
    MessageLinker,
    ThresholdLinker,
    Wikifier,
    choose_jointly,
    normalise_tweet,
)
from latentnlp.extraction.linking._assignments import Assignments, Choices
from latentnlp.extraction.linking._candidates import NAMES
from latentnlp.learn import DCD, run_solver

WIKI, TWEETS = data.samples.wiki(), data.samples.linked_tweets()
LEXICON = AnchorLexicon(WIKI.articles[:48], WIKI.entities)
LINES = [
    "[[Ben Affleck|Ben]] made [[Gigli]]",
    "[[Ben (song)|Ben]] is a song",
    "[[Ben (song)|Ben]] again",
    "[[Gigli]] in town",
]
TINY = AnchorLexicon(map(wikitext, LINES))
DUMP = """<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.10/">
<page><title>Kitty</title><ns>0</ns><redirect title="Cat"/></page>
<page><title>Talk:Dog</title><ns>1</ns><revision><text>[[Cat]]</text></revision></page>
<page><title>Dog</title><ns>0</ns><revision><text>old</text></revision>
<revision><text>Chases a [[kitty]].</text></revision></page>
</mediawiki>"""


def anchors(text):
    return [(" ".join(text.words[start:stop]), title) for start, stop, title in text.links]


def f1(linker, texts):
    return metrics.precision_recall(
        *metrics.link_counts(linker.predict(texts), [x.entities for x in texts]).sum(0)
    ).f1


def test_wikitext_links_are_mwparserfromhells_outside_templates_and_files():
    source = (
        "{{Box|a={{b|[[Hidden]]}}}} '''Big''' [[cat]]s and [[Canis_lupus#Diet|grey wolves]]"
        "<ref>[[Source]]</ref> [[File:A.png|thumb|a [[Caption]]]] <!-- [[No]] --> [[Star Trek:"
        " Voyager]]"
        " [[Category:Pets]] [[fr:Chat]]"
    )
    assert anchors(wikitext(source)) == [
        ("cats", "Cat"),
        ("grey wolves", "Canis lupus"),
        ("Star Trek : Voyager", "Star Trek: Voyager"),
    ]
    outer = mwparserfromhell.parse(source).filter_wikilinks(recursive=False)
    theirs = [
        page_title(str(x.title))
        for x in outer
        if not x.title.startswith(("File:", "Category:", "fr:"))
    ]
    assert [title for _, _, title in wikitext(source).links] == theirs
    assert wikitext(source).words[:3] == ("Big", "cats", "and")


def test_dumps_and_folders(tmp_path):
    (dump := tmp_path / "dump.xml.bz2").write_bytes(bz2.compress(DUMP.encode()))
    assert [(x.title, anchors(x)) for x in data.read_wiki(dump)] == [("Dog", [("kitty", "Cat")])]
    (tmp_path / "a_b.html").write_text(
        '<p>See<br><a href="//x.org/wiki/Caf%C3%A9">a <b>caf</b>e</a>,'
        ' <a href="/wiki/File:x">f</a> <a href="c.html">c</a><script>no</script>'
    )
    (tmp_path / "c.md").write_text("[[a b]]", "utf-16")
    found = [(x.title, anchors(x)) for x in data.read_wiki(tmp_path)]
    assert found == [("A b", [("a cafe", "Café"), ("c", "C")]), ("C", [("a b", "A b")])]
    (cut := tmp_path / "cut.xml").write_text(DUMP[:200])
    with pytest.raises(InputError, match=r"cut\.xml, line 3: is not a whole MediaWiki"):
        data.read_wiki(cut)


def test_a_graph_of_three_entities_worked_by_hand():
    found = Candidates(TINY, LinkedText.of("Ben in Gigli"))
    assert (found.titles, found.commonness.tolist()) == (
        ["Ben (song)", "Ben Affleck", "Gigli"],
        [0.75, 0.25, 1],
    )
    np.testing.assert_allclose(found.jaccard, [[0, 0, 0], [0, 0, 0.5], [0, 0.5, 0]])
    np.testing.assert_allclose([found.votes, found.cohesion], [[0, 0.5 / 2, 0.25 * 0.5 / 2]] * 2)
    related = TINY.relatedness(found.titles, ["Gigli"])[1].ravel()
    np.testing.assert_allclose(related, [0, 1 - math.log(2 / 1) / math.log(4 / 1), 1])
    assert (TINY.link_probability("ben"), TINY.capital_rate("gigli")) == (3.5 / 4, 2.5 / 3)


def test_leaving_a_page_out_is_like_never_reading_it():
    pages = WIKI.articles[:12]
    ours, theirs = (
        Candidates(AnchorLexicon(pages), pages[0]),
        Candidates(AnchorLexicon(pages[1:]), pages[0]),
    )
    assert (ours.spans, ours.titles) == (theirs.spans, theirs.titles)
    counted = NAMES[: NAMES.index("tf-idf sum")]  # the rest share its idf
    np.testing.assert_allclose(ours.columns(counted), theirs.columns(counted))
    np.testing.assert_allclose(ours.jaccard, theirs.jaccard)
    assert all(
        ours.lexicon.vector(x).keys() == theirs.lexicon.vector(x).keys() for x in ours.titles
    )


def test_tf_idf_is_scikit_learns():
    peer = TfidfVectorizer(
        analyzer=lambda page: [x.lower() for x in page.words if not is_stop_word(x)]
    )
    row = peer.fit_transform(LEXICON.pages).toarray()[0]
    theirs = {word: row[n] for word, n in peer.vocabulary_.items() if row[n]}
    assert LEXICON.weighted(LEXICON.pages[0].words) == pytest.approx(theirs)


def test_a_short_name_takes_the_pages_of_an_earlier_long_one():
    found = Candidates(
        TINY, LinkedText.of("Affleck and Ben Affleck and Affleck"), spans=[(0, 1), (2, 4), (5, 6)]
    )
    assert found.links(found.offsets[:-1]) == [(2, 4, "Ben Affleck"), (5, 6, "Ben Affleck")]


def test_tweets_are_split_and_keep_their_links():
    text = LinkedText.of(
        "RT #TheCloneWars #newyork http://a.b/c Zork", [(4, 16, "Clones"), (39, 43, "Zork")]
    )
    found = normalise_tweet(text, Counter(dict.fromkeys("the clone wars new york or".split(), 5)))
    assert found.words == ("The", "Clone", "Wars", "new", "york", "Zork")
    assert anchors(found) == [("The Clone Wars", "Clones"), ("Zork", "Zork")]


def problem(seed, spans=5):
    random = np.random.default_rng(seed)
    offsets = np.cumsum([0, *random.integers(1, 4, spans)])
    owners = np.arange(spans).repeat(np.diff(offsets))
    pairs = (
        random.normal(size=(offsets[-1], offsets[-1], 4)) * (owners[:, None] < owners)[:, :, None]
    )
    options = [[-1, *range(low, high)] for low, high in pairwise(offsets)]
    gold = np.array([random.choice(own) for own in options])
    choices = Choices(
        random.normal(size=(offsets[-1], 2)), offsets, gold, pairs + pairs.transpose(1, 0, 2)
    )
    return choices, [np.array(x) for x in product(*options)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("abstain", [False, True])
def test_the_beam_and_the_integer_program_agree_with_enumeration(seed, abstain):
    choices, everything = problem(seed, 6)
    scores, pairs, none = choices.features[:, 0], choices.pairs[:, :, 0], np.linspace(-1, 1, 6)

    def total(choice):
        on = choice[choice >= 0]
        return (
            scores[on].sum() + none[choice < 0].sum() + sum(pairs[x] for x in combinations(on, 2))
        )

    best = max((x for x in everything if abstain or x.min() >= 0), key=total)
    for beam in 10**4, None:
        assert (
            choose_jointly(scores, choices.offsets, pairs, none if abstain else None, beam) == best
        ).all()
    weights = np.array([1, -1, 0.3, 0, 0, 0, 0])
    assert (choices.best(weights, 50) == choices._replace(pairs=None).best(weights)).all()


def test_the_svm_reaches_the_optimum_of_the_written_out_program():
    examples = [problem(seed, 2) for seed in range(4)]
    *_, last = run_solver(Assignments([x for x, _ in examples], 100), DCD(1.0, delta=1e-9), 200)
    constraints = [
        {
            "type": "ineq",
            "fun": lambda v, n=n, x=x, y=y: (
                v[:7] @ (x.vector(x.gold) - x.vector(y)) - np.sum(y != x.gold) + v[7 + n]
            ),
        }
        for n, (x, everything) in enumerate(examples)
        for y in everything
    ]
    peer = minimize(
        lambda v: v[:7] @ v[:7] / 2 + v[7:] @ v[7:],
        np.zeros(11),
        constraints=constraints,
        tol=1e-10,
    )
    assert last.primal() == pytest.approx(peer.fun, rel=1e-4) == last.dual


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"pipeline": True},
        {"features": ["base", "case", "tf-idf", "pairs"], "contexts": {"before film": ["saw"]}},
    ],
)
def test_linkers_learn_and_open_again(settings, tmp_path):
    linker = MessageLinker(LEXICON, **settings).fit(TWEETS["train"])
    assert f1(linker, TWEETS["test"]) > f1(
        ThresholdLinker(LEXICON).fit(TWEETS["train"]), TWEETS["test"]
    )
    linker.save(tmp_path / "model.npz")
    assert MessageLinker.load(tmp_path / "model.npz", LEXICON).predict(
        TWEETS["dev"]
    ) == linker.predict(TWEETS["dev"])
    assert (
        linker.predict(["", "zzz"])
        == [[], []]
        == ThresholdLinker(LEXICON, "votes").predict(["", "zzz"])
    )


def test_mining_finds_the_planted_cues():
    found = MessageLinker(LEXICON).fit(TWEETS["train"]).mine_contexts(TWEETS["unlabelled"], 0.4, 5)
    assert set(found["before film"]) == {"watching", "saw"}


def test_the_wikifier_improves_on_the_prior_and_opens_again(tmp_path):
    wikifier, test = Wikifier(LEXICON, coherence=3).fit(WIKI.articles[:48]), WIKI.articles[48:]
    right = {
        stage: sum(
            len({*wikifier.disambiguate(x, [y[:2] for y in x.links], stage)} & {*x.links})
            for x in test
        )
        for stage in ("prior", "local", "two-pass", "beam", "exact")
    }
    assert right["prior"] < min(right["two-pass"], right["beam"])
    assert right["beam"] == right["exact"]
    assert f1(wikifier, test) > 85
    wikifier.save(tmp_path / "model.npz")
    assert Wikifier.load(tmp_path / "model.npz", LEXICON).predict([*test, ""]) == [
        *wikifier.predict(test),
        [],
    ]


@pytest.mark.parametrize("kind", [MessageLinker, Wikifier])
def test_models_of_format_1_open(kind):
    assert (
        f1(
            kind.load(Path(__file__).with_name(f"{kind.__name__}_format1.npz"), LEXICON),
            WIKI.articles[48:],
        )
        > 70
    )


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: MessageLinker(TINY).fit([wikitext("[[Unheard]]")]), "none of the training links"),
        (lambda: MessageLinker(TINY).fit([LinkedText.of("a " * 501)]), "Use Wikifier"),
        (lambda: Wikifier(TINY).predict(["Ben"]), "fitted first"),
        (lambda: Wikifier(TINY).disambiguate("Ben", [], "bean"), "Did you mean beam"),
    ],
)
def test_mistakes_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
