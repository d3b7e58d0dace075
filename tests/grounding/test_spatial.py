import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from latentnlp import data, viz
from latentnlp.core import InputError
from latentnlp.grounding import (
    LearnedStrategy,
    SimulatedPeople,
    Utterances,
    box_scene,
    literal_listener,
    literal_speaker,
    rational_speaker,
    success,
    tabletop_scene,
)

BOXES = {
    "O1": [(1.4, 0.7, 0.3), (1.6, 1.1, 0.5)],
    "O2": [(0.0, 0.0, 0.2), (0.4, 1.5, 0.6)],
    "O3": [(0.9, 0.0, 0.0), (2.1, 0.7, 0.8)],
}
SCENE = box_scene(BOXES)
RIGHT, ON = map(SCENE.prepositions.index, ["right of", "on"])
ROOMS = [box_scene(*room) for room in data.samples.rooms(6)]


def random_listener(seed):
    weights = np.random.default_rng(seed).random((10, 3, 3)) * ~np.eye(3, dtype=bool)
    return weights / weights.sum(2, keepdims=True)


def test_the_example_of_section_3_and_figure_6():
    offered, listener = np.zeros((10, 3), bool), literal_listener(SCENE)
    offered[RIGHT, 1] = offered[ON, 2] = True
    assert success(literal_speaker(SCENE, offered), listener)[0] == 0.75
    assert success(rational_speaker(listener, offered), listener)[0] == 1
    assert listener[RIGHT, 1].tolist() == [0.5, 0, 0.5]


def test_no_deterministic_speaker_beats_the_rational_one():
    listener, offered = random_listener(0), np.arange(10)[:, None] < np.full(3, 2)
    options = [[(w, r) for w in range(2) for r in range(3) if r != o] for o in range(3)]
    plans = itertools.product(*options)
    best = max(sum(listener[(*said, o)] for o, said in enumerate(plan)) for plan in plans)
    assert success(rational_speaker(listener, offered), listener).sum() == pytest.approx(best)


def meaning(text, listener):
    """Equation 6, by recursion on the words of a noun's modifiers."""
    found = np.ones(3)
    for phrase in text.split(" and "):
        word = next(x for x in SCENE.prepositions if phrase.startswith(f"{x} "))
        noun, _, rest = phrase.removeprefix(f"{word} ").partition(" that is ")
        inner = np.array([noun in (name, "something") for name in SCENE.objects], float)
        inner *= meaning(rest, listener) if rest else 1
        found *= sum(p * listener[SCENE.prepositions.index(word), g] for g, p in enumerate(inner))
    return found / found.sum()


def test_the_matrices_agree_with_a_recursive_interpreter():
    listener = random_listener(1)
    language = Utterances(SCENE, listener)
    texts = list(map(language.text, range(len(language.table))))
    assert len(set(texts)) == len(texts) == 40 + 400 + 780
    assert language.beliefs == pytest.approx(
        np.array([meaning(x, listener) for x in texts]), abs=1e-9
    )
    for focus, taboo in itertools.product([0.3, 0.9, 1], [0, 0.34]):
        banned = ["O1", *["O3"] * bool(taboo)]
        worth = {
            text: focus**size * belief + (1 - focus**size) / 3
            for text, size, belief in zip(
                texts, language.complexity, language.beliefs[:, 0], strict=True
            )
            if not any(name in text for name in banned)
        }
        assert worth[language.describe("O1", focus, taboo).text] == pytest.approx(
            max(worth.values())
        )


def test_a_contradiction_means_anything():
    language = Utterances(SCENE, literal_listener(SCENE))
    row = [language.text(n) for n in range(len(language.table))].index("left of O1 and on O3")
    assert language.beliefs[row] == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize("degrees", [37, 180])
def test_nothing_changes_when_the_room_and_the_camera_move_together(degrees):
    room, cos, sin = (
        data.samples.rooms(1)[0],
        math.cos(math.radians(degrees)),
        math.sin(math.radians(degrees)),
    )
    moved = {
        name: [
            (cos * x + sin * z + 5, y - 2, cos * z - sin * x)
            for x, y, z in itertools.product(*zip(*box, strict=True))
        ]
        for name, box in room.boxes.items()
    }
    before, after = box_scene(*room), box_scene(moved, room.facing + degrees)
    for name, values in before.features.items():
        assert after.features[name] == pytest.approx(values, abs=1e-7), name
    assert (before.true == after.true).all()


def test_the_features_of_the_vase_on_the_table():
    found = {name: values[2, 0] for name, values in SCENE.features.items()}
    wanted = {
        "distance": math.hypot(0.5, 0.3),
        "up": 0.55,
        "right": 0,
        "mostly up": 1,
        "share of object": 0,
    }
    assert {name: found[name] for name in wanted} == pytest.approx(wanted)
    assert SCENE.features["nearest 1"][0].tolist()[1:] == [0, 1]


@pytest.mark.parametrize("role", ["speaker", "listener"])
def test_the_fit_is_where_the_penalised_likelihood_is_flat(role, tmp_path):
    said = [SimulatedPeople(x).said(3, np.random.default_rng(0)).sum(0) for x in ROOMS]
    model = LearnedStrategy(role).fit(ROOMS[:2], said[:2])

    def objective(weights):
        model.weights = weights
        logs = [
            n[n > 0] @ np.log(model.predict(x)[n > 0])
            for x, n in zip(ROOMS[:2], said, strict=False)
        ]
        return sum(logs) - (weights**2).sum() / 2

    best, step = model.weights, 1e-4 * np.random.default_rng(0).normal(size=model.weights.shape)
    assert abs(objective(best + step) - objective(best - step)) < 1e-4
    assert objective(0.9 * best) < objective(best)
    model.save(tmp_path / "model.npz")
    assert (
        LearnedStrategy.load(tmp_path / "model.npz").predict(SCENE) == model.predict(SCENE)
    ).all()


def test_a_stored_listener_knows_left_from_right():
    stored = LearnedStrategy.load(Path(__file__).with_name("LearnedStrategy_format1.npz"))
    assert stored.predict(SCENE)[SCENE.prepositions.index("left of"), 0].argmax() == 1


def test_simulated_people_are_distributions_and_their_draws_follow_them():
    people, language = SimulatedPeople(SCENE), Utterances(SCENE, literal_listener(SCENE))
    heard = people.hear(language, np.arange(len(language.table)))
    assert [*heard.sum(1), *people.speaker.sum((0, 1))] == pytest.approx([1] * (len(heard) + 3))
    assert heard[:40].reshape(10, 4, 3)[:, :3] == pytest.approx(people.listener)
    assert people.said(4000, np.random.default_rng(0)).mean(0) == pytest.approx(
        people.speaker, abs=0.03
    )


def test_a_scene_is_drawn_with_its_names_as_text():
    names = ["<b>", "O2", "O3"]
    picture = viz.show(viz.draw_scene(names, SCENE.boxes, [1, 0, 0], "Beliefs", 0, [2]))
    assert "'name': '<b>'" in str(picture.spec)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="'flat' must be two opposite corners"):
        box_scene({**BOXES, "flat": [(0, 0, 0), (1, 0, 1)]})
    with pytest.raises(InputError, match="unknown object"):
        Utterances(SCENE, literal_listener(SCENE)).describe("O4")
    with pytest.raises(InputError, match="must have the shape"):
        LearnedStrategy("speaker").fit([SCENE], [np.ones((3, 3))])


@pytest.mark.real_data("spatial_prepositions")
def test_the_tabletops_have_their_published_sizes_and_the_right_way_up():
    studies = data.tabletops()
    assert (len(studies), sum(x.said.sum() for x in studies)) == (67, 990)
    assert sum(x.chosen.sum() for x in studies) == 1379
    assert sum(x.chosen.any(2).sum() for x in studies) == 570
    assert sum((x.said.sum(0) * tabletop_scene(x).true).sum() for x in studies) > 990 / 2
