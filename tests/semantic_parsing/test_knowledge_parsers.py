from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import softmax

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.learn import latent_shares
from latentnlp.semantic_parsing import (
    AlignmentLexicon,
    BridgingParser,
    KnowledgeBase,
    ParaphraseParser,
    paraphrase_table,
)
from latentnlp.semantic_parsing.knowledge._paraphrases import Associations, overlaps
from latentnlp.semantic_parsing.knowledge._questions import as_question, split, tagged
from latentnlp.semantic_parsing.knowledge._wordings import worded
from reference import knowledge as reference

FACTS = """Obama type person; Honolulu type location; Obama place_of_birth Honolulu
Obama profession lawyer
Chile type country; republic type government; Chile form_of_government republic
Honolulu type city
Tom_Cruise type person; Katie type person; Nicole type person; 2006 type year; 1990 type year
_:a type marriage; _:a husband Tom_Cruise; _:a wife Katie; _:a start 2006
_:b type marriage; _:b husband Tom_Cruise; _:b wife Nicole; _:b start 1990"""
BASE = KnowledgeBase(data.Triples.of(map(str.split, FACTS.replace("\n", ";").split(";"))))
STATEMENTS = [
    ("Obama", "was born in", "Honolulu"),
    ("Tom_Cruise", "married", "Katie"),
    ("Obama", "is an attorney in", "Chile"),
    ("Nicole", "was born in", "Honolulu"),
]
LEXICON = AlignmentLexicon(BASE, [data.Statement(a, x.split(), b) for a, x, b in STATEMENTS])
WORLD = data.samples.world_questions()
SMALL = KnowledgeBase(WORLD.triples)


def described(parser, question):
    return {BASE.describe(x.form): BASE.answer(x.form) for x in parser.readings(question)}


def words(text):
    return tagged([split(text)])[0]


def test_the_lexicon_counts_typed_pairs():
    assert [x[1:] for x in LEXICON.binaries["bear"]] == [(2, 1, 1, True)] * 2
    assert {x.predicate for x in LEXICON.binaries["marry"]} == {"!wife husband", "!husband wife"}
    assert {"(profession lawyer)", "(type person)"} <= {
        x.predicate for x in LEXICON.unaries["attorney"]
    }


@pytest.mark.parametrize(
    ("question", "form", "answer"),
    [
        ("Where was Obama born?", "Type.Location & R[PlaceOfBirth].Obama", "Honolulu"),
        (
            "What government does Chile have?",
            "Type.Government & R[FormOfGovernment].Chile",
            "republic",
        ),
        ("Who did Tom Cruise marry in 2006?", "R[Wife].(Husband.TomCruise & Start.2006)", "Katie"),
        ("How many wives has Cruise had?", "count(R[Wife].Husband.TomCruise)", "2"),
    ],
)
def test_the_papers_examples_can_be_built(question, form, answer):
    assert described(BridgingParser(BASE, LEXICON, beam=10**5), question)[form] == [answer]
    assert [answer] in described(ParaphraseParser(BASE, LEXICON), question).values()


def test_without_bridging_a_property_needs_a_word():
    parser = BridgingParser(BASE, LEXICON, bridging=False)
    assert described(parser, "What government does Chile have?") == {
        "Type.Government": ["republic"]
    }


@pytest.mark.parametrize(
    "question",
    ["who married cruise 2006", "how many attorney born honolulu", "where obama born city"],
)
def test_an_unlimited_beam_holds_every_derivation_and_a_narrow_one_the_best(question):
    parser = BridgingParser(BASE, LEXICON, beam=10**6)
    prepared = parser._prepared(as_question(question))
    assert Counter(x.form for x in parser.readings(question)) == reference.forms(
        BASE, prepared.triggered.leaves
    )
    weights = np.random.default_rng(0).normal(size=len(prepared.rows.columns))
    sizes = [name.startswith("denotation") for name in parser._names.numbers]
    weights[np.array(sizes)[prepared.rows.columns]] = 0  # the search cannot see these
    scores = parser._search(prepared, weights, lambda *_: 0).scores
    assert (np.diff(scores) < 1e-6).all()
    parser.beam = 30
    assert parser._search(prepared, weights, lambda *_: 0).scores[0] == pytest.approx(scores[0])


def test_the_bridging_gradient_on_a_frozen_beam():
    parser = BridgingParser(BASE, LEXICON)
    prepared = parser._prepared(as_question(("where was obama born", ["Honolulu"])))
    weights = np.random.default_rng(0).normal(size=len(prepared.rows.columns)) / 3
    beam = parser._search(prepared, weights, parser._reward)
    features = (beam.atoms @ prepared.rows.matrix).toarray()
    slopes = approx_fprime(weights, lambda x: np.log(softmax(features @ x) @ beam.rewards))
    np.testing.assert_allclose(
        latent_shares(beam.scores, beam.rewards) @ features, slopes, atol=1e-5
    )


@pytest.mark.parametrize(
    ("kind", "entity", "name", "is_object", "wording"),
    [
        (
            "election contest",
            "george bush",
            "winner",
            False,
            "election contest has george bush as winner",
        ),
        ("radio station", "new york", "located in", False, "radio station is located in new york"),
        ("beer", "argentina", "from region", False, "beer from region argentina"),
        (
            "transportation system",
            "berlin",
            "area served",
            False,
            "transportation system served the area berlin",
        ),
        ("location", "elvis", "place of birth", True, "location is the place of birth of elvis"),
        ("film", "brazil", "featured in", True, "film is brazil featured in"),
        ("destination", "rome", "near destination", True, "destination rome near destination"),
        ("building", "herod", "structure designed", True, "structure is designed by herod"),
    ],
)
def test_the_rules_of_table_2(kind, entity, name, is_object, wording):
    assert [x.words for x in worded(words(kind), words(entity), [name], is_object)] == [
        split(wording)
    ]


def test_associations_overlap_and_what_is_left_is_dropped():
    found = Associations(words("who do design it"), {"do design": {"maker"}}, data.WordKnowledge())
    names = Counter(
        name.removeprefix("association:") for name, _ in found.features(words("the maker designed"))
    )
    assert names.keys() >= {"do design = maker", "design = maker", "design = design", "same lemma"}
    assert {x for x in names if "drops" in x and x.islower()} == {
        "question drops who",
        "question drops it",
        "wording drops the",
    }
    assert [x for _, x in overlaps(words("a b c d"), words("a b c d"))] == [1] * 10 + [0] * 3


@pytest.mark.parametrize("matrix", ["full", "diagonal", "identity"])
def test_the_paraphrase_gradient_and_the_bilinear_score(matrix):
    parser = ParaphraseParser(SMALL, knowledge=data.samples.world_vectors(), matrix=matrix)
    pairs = parser._pairs(WORLD.train[0])
    rewards = np.arange(len(pairs.wordings)) % 3 == 0
    weights = np.random.default_rng(0).normal(size=5000) / 5
    columns, gradient = parser._gradient(pairs, rewards, weights.__getitem__)

    def objective(own):
        weights[columns] = own
        return np.log(softmax(parser._scored(pairs, weights.__getitem__)[0]) @ rewards)

    np.testing.assert_allclose(gradient, approx_fprime(weights[columns], objective), atol=1e-5)
    if matrix == "full":
        outer = np.array([np.outer(pairs.vectors[0], x).ravel() for x in pairs.vectors[1]])
        rest = parser.variant(features=["association"])._scored(pairs, weights.__getitem__)[0]
        np.testing.assert_allclose(
            parser._scored(pairs, weights.__getitem__)[0] - rest,
            outer @ weights[parser._cells],
            atol=1e-12,
        )


@pytest.mark.parametrize("kind", [BridgingParser, ParaphraseParser])
def test_parsers_learn_and_open_again(kind, tmp_path):
    more = (
        {"table": paraphrase_table(data.samples.world_paraphrases())}
        if kind is ParaphraseParser
        else {}
    )
    parser = kind(SMALL, AlignmentLexicon(SMALL, WORLD.statements), passes=2, **more).fit(
        WORLD.train
    )
    answers = parser.predict(x.text for x in WORLD.test)
    scores = [metrics.answer_f1(x, y.answers) for x, y in zip(answers, WORLD.test, strict=True)]
    assert np.mean(scores) > 0.9
    assert scores == [parser.scores(x)[0] for x in WORLD.test]
    assert parser.predict(["zzz?", ""]) == [[], []]
    parser.save(tmp_path / "model.npz")
    assert kind.load(tmp_path / "model.npz", SMALL).predict(WORLD.test) == answers


@pytest.mark.parametrize("kind", [BridgingParser, ParaphraseParser])
def test_models_of_format_1_open(kind):
    parser = kind.load(Path(__file__).with_name(f"{kind.__name__}_format1.npz"), BASE)
    assert parser.predict(["where was obama born?", "what is the job of obama?"]) == [
        ["Honolulu"],
        ["lawyer"],
    ]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: BridgingParser(BASE, features=["poss"]), "Did you mean pos"),
        (lambda: ParaphraseParser(BASE, matrix="ful"), "Did you mean full"),
        (lambda: BridgingParser(BASE).fit([]), "no questions"),
        (lambda: BridgingParser(BASE).predict("who?"), "a list of questions"),
        (lambda: BridgingParser(BASE).readings("a " * 61), "61 words"),
    ],
)
def test_mistakes_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
