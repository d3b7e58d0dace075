"""The conjunctions that the two classifiers see. The papers list none, so these are ours."""

import numpy as np

from latentnlp.core._ragged import neighbours
from latentnlp.core._templates import Templates
from latentnlp.kernels._arrays import Ints, Keys
from latentnlp.structured._treebank import Treebank, distance_class


def _listed(text: str) -> tuple[str, ...]:
    return tuple(" ".join(template.split()) for template in text.split(","))


ACTION_TEMPLATES = _listed(
    """bias, action, action tag[a] tag[b], action tag[b], action tag[a],
    word[a], word[b], lemma[a] tag[a], lemma[b] tag[b], tag[a], tag[b], tag[a] tag[b],
    lemma[a] tag[a] tag[b], tag[a] lemma[b] tag[b], lemma[a] lemma[b], lemma[a] coarse[b],
    coarse[a] lemma[b], suffix[a] tag[a] tag[b], tag[a] suffix[b] tag[b],
    features[a] tag[a], features[b] tag[b], features[a] tag[a] tag[b], tag[a] features[b] tag[b],
    features[a] coarse[a] features[b] coarse[b], features[b] tag[b] features[b+1] tag[b+1],
    lemma[a-2], lemma[a-1], lemma[b+1], lemma[b+2], lemma[b+3], lemma[b+4],
    tag[a-2], tag[a-1], tag[b+1], tag[b+2], tag[b+3], tag[b+4],
    tag[b] tag[b+1], tag[a-1] tag[a], tag[a] tag[b] tag[b+1], tag[a-1] tag[a] tag[b],
    tag[a-2] tag[a-1] tag[a], tag[a-1] tag[a] tag[b] tag[b+1], tag[b] tag[b+1] tag[b+2],
    coarse[a-2] coarse[a-1] coarse[a] coarse[b], tag[a] tag[b] tag[b+1] tag[b+2],
    coarse[b] coarse[b+1] coarse[b+2] coarse[b+3], tag[b+1] tag[b+2] tag[b+3] tag[b+4],
    tag[a] tag[b] tag[b+2], tag[a] tag[b] tag[b+3], tag[b] lemma[b+1], lemma[b] tag[b+1],
    lemma[b] lemma[b+1], tag[a] tag[b] lemma[b+1], lemma[a] tag[b] lemma[b+1],
    lemma[a] tag[b] tag[b+1], tag[a] lemma[b] tag[b+1], tag[b] lemma[b+1] tag[b+2],
    tag[b] tag[b+1] lemma[b+2], lemma[a-1] tag[a] tag[b], tag[a-1] lemma[a] tag[b],
    tag[a-1] tag[a] lemma[b],
    lemma[a.left], lemma[a.right], lemma[b.left], lemma[b.right],
    tag[a] tag[b] tag[a.left], tag[a] tag[b] tag[a.right], tag[a] tag[b] tag[b.left],
    tag[a] tag[b] tag[b.right], tag[a] tag[b] lemma[a.left], tag[a] tag[b] lemma[a.right],
    tag[a] tag[b] lemma[b.left], lemma[a] tag[b] lemma[b.left], lemma[a] lemma[b] tag[b.right],
    tag[b] tag[b.right] tag[b+1], tag[b] tag[b.left] tag[b+1],
    tag[a] tag[a.left] tag[a.left2], tag[a] tag[a.right] tag[a.right2],
    tag[b] tag[b.left] tag[b.left2], tag[b] tag[b.right] tag[b.right2],
    tag[a] a_lefts a_rights, tag[b] b_lefts b_rights, lemma[b] b_rights, lemma[a] a_rights,
    tag[a] tag[b] distance, lemma[a] distance, lemma[b] distance"""
)

# d is the word and h its head, g the head's head; the siblings are d's neighbours under h.
LABEL_TEMPLATES = _listed(
    """bias, word[d], lemma[d] side, tag[d] side, tag[d] tag[h] side, tag[d] tag[h] distance,
    lemma[d] tag[h] side, tag[d] lemma[h] side, lemma[d] lemma[h], suffix[d] tag[d] tag[h] side,
    features[d] tag[d] side, features[d] coarse[d] features[h] coarse[h] side,
    tag[d] features[h] tag[h] side, tag[d] tag[h] tag[g] side, tag[d] lemma[g] side,
    tag[d] tag[d-1], tag[d] tag[d+1], tag[d] lemma[d-1], tag[d] lemma[d+1],
    tag[d] tag[h] tag[h-1] side, tag[d] lemma[h-1] side, tag[d] tag[h] tag[h+1] side,
    tag[d] tag[h] tag[d.first] side, tag[d] tag[h] tag[d.last] side, tag[d] lemma[d.first] side,
    tag[d] lemma[d.last], lemma[d] tag[d.last] tag[h], lemma[h] lemma[d.first],
    tag[d] tag[h] tag[elder] side, tag[d] tag[h] tag[younger] side, tag[d] lemma[elder] side,
    tag[d] lemma[younger] side, tag[d] tag[h] tag[h.first] side, tag[d] lemma[h.first] side"""
)
LABEL_PLACES = (
    *("d", "h", "g", "d-1", "d+1", "h-1", "h+1", "d.first", "d.last", "h.first"),
    *("elder", "younger", "side", "distance"),
)


def label_keys(treebank: Treebank, heads: Ints, templates: Templates) -> Keys:
    """For each token, given every token's head."""
    tokens, up = np.arange(len(heads)), np.append(heads, -1)
    before, after = (np.append(neighbours(treebank.offsets, by), -1) for by in (-1, 1))
    first, last, elder, younger = np.full((4, len(heads) + 1), -1)
    order = np.argsort(heads, kind="stable")
    order = order[heads[order] >= 0]
    joined = heads[order[1:]] == heads[order[:-1]]
    elder[order[1:][joined]], younger[order[:-1][joined]] = order[:-1][joined], order[1:][joined]
    eldest, youngest = order[elder[order] < 0], order[younger[order] < 0]
    first[heads[eldest]], last[heads[youngest]] = eldest, youngest
    distance = distance_class(np.where(heads < 0, 0, tokens - heads))
    places = (
        *(tokens, heads, up[heads], before[:-1], after[:-1], before[heads], after[heads]),
        *(first[:-1], last[:-1], first[heads], elder[:-1], younger[:-1], np.sign(distance)),
        distance,
    )
    return templates.keys(np.column_stack(places), treebank.table(templates))
