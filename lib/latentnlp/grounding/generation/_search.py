"""Taking the decisions: greedily, by a beam, or at random."""

import math

import numpy as np

from latentnlp.grounding.generation._decisions import Candidates
from latentnlp.grounding.generation._process import Draft, Process
from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._logs import exponentials


def search(
    weights: Floats, process: Process, beam: int, random: np.random.Generator | None
) -> Draft:
    """A text that is finished within the beam is kept, until no draft can overtake it."""
    drafts = [process.start()]
    while not drafts[0].done:
        finished = [draft for draft in drafts if draft.done][:1]
        made = [
            x for d in drafts if not d.done for x in following(weights, process, d, beam, random)
        ]
        drafts = sorted(sorted(made, key=_cost)[:beam] + finished, key=_cost)
    return drafts[0]


def following(
    weights: Floats, process: Process, draft: Draft, beam: int, random: np.random.Generator | None
) -> list[Draft]:
    options, candidates = process.decision(draft)
    scores = log_chances(weights, candidates)
    if process.must_stop(draft):
        chosen = [len(options) - 1]
    elif random is None:
        chosen = np.argsort(-scores.round(9), kind="stable")[:beam].tolist()
    else:
        chosen = [int(np.searchsorted(np.cumsum(exponentials(scores))[:-1], random.random()))]
    return [
        process.taken(draft, options[n])._replace(
            choices=(*draft.choices, n),
            log_probability=draft.log_probability + float(scores[n]),
        )
        for n in chosen
    ]


def log_chances(weights: Floats, candidates: Candidates) -> Floats:
    scores = (weights[candidates.numbers] * candidates.values).sum(0)
    scores -= scores.max()
    return scores - math.log(exponentials(scores).sum())


def _cost(draft: Draft) -> float:
    return -round(draft.log_probability, 9)
