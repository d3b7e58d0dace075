"""JOBS: real questions about job postings, answered on a random database (Sec. 4.1.1)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from latentnlp.core import Term
from latentnlp.core._tokens import plain_number
from latentnlp.data import DataUse
from latentnlp.data._prolog_benchmarks import facts, read_queries
from latentnlp.semantic_parsing.dcs import Lexicon, Question, World
from latentnlp.semantic_parsing.dcs._values import Cell, Value, entity, number, show
from latentnlp.semantic_parsing.dcs._words import START, split_words
from latentnlp.semantic_parsing.domains._benchmark import Answered, Benchmark
from latentnlp.semantic_parsing.domains._prolog import Prolog

_JOBS, _DENSITY = 100, 0.8
_PROPERTIES = (
    "title",
    "company",
    "recruiter",
    "area",
    "platform",
    "application",
    "language",
    "loc",
)
_RANDOM_RELATIONS = {name: name for name in _PROPERTIES} | {
    f"{wish}_{tag}": tag for wish in ("req", "des") for tag in ("exp", "deg")
}
_PERIODS_IN_A_YEAR = {"year": 1, "month": 12, "hour": 2000}
_NOUNS = {
    START: "job",
    "degree": "deg",
    "experience": "exp",
    "language": "any_language",
    "location": "location",
}


@cache
def jobs(seed: int = 0) -> Benchmark:
    """500 and 140 questions, with guessed tags, on the database that `seed` generates."""
    amounts = [float(fact.args[0].symbol) for fact in facts("jobs640", "usednum.dlog")]
    world, lexicon, prolog = jobs_domain(facts("jobs640", "constants.dlog"), amounts, seed)
    train, test = (
        tuple(
            Answered(Question(split_words(tokens)), prolog.answer(form))
            for tokens, form in read_queries("jobs640", f"jobqueries640-{part}.dlog")
        )
        for part in ("train", "test")
    )
    # The authors' system uses the prototypes in place of all tag triggers; the papers say beside.
    base, augmented = lexicon.without_prototypes(), replace(lexicon, by_tag={})
    return Benchmark(DataUse("jobs640", "same"), world, base, augmented, train, test)


def jobs_domain(
    constants: Iterable[Term], amounts: list[float], seed: int
) -> tuple[World, Lexicon, Prolog]:
    """Each job has each possible property with probability 0.8, so answers rarely coincide."""
    random = np.random.default_rng(seed)
    values: dict[str, list[str]] = defaultdict(list)
    for fact in constants:
        value = entity(fact.name, _name(fact.args[0].args[0]))
        values[fact.name] += [] if value in values[fact.name] else [value]
    postings = [entity("job", str(n)) for n in range(_JOBS)]
    tuples: dict[str, set[Cell]] = {
        name: {
            (job, value) for job in postings for value in values[tag] if random.random() < _DENSITY
        }
        for name, tag in _RANDOM_RELATIONS.items()
    }
    tuples["country"] = {(job, "loc:usa") for job in postings}
    tuples["loc"] |= tuples["country"]
    tuples["require"] = tuples["req_exp"] | tuples["req_deg"]
    tuples["desire"] = tuples["des_exp"] | tuples["des_deg"]
    salaries = dict(zip(postings, random.integers(5000, 200_001, _JOBS).tolist(), strict=True))
    offers = [(job, pay, amount) for job, pay in salaries.items() for amount in amounts]
    tuples["salary_greater_than"] = {
        (job, number(amount)) for job, pay, amount in offers if pay > amount
    }
    kinds = {"job": postings, "any_language": values["language"], "location": values["loc"]}
    for name, members in (kinds | {tag: values[tag] for tag in ("deg", "exp")}).items():
        tuples[name] = {(member,) for member in members}

    named = [value for tag, members in values.items() if tag != "country" for value in members]
    world = World(
        {name: frozenset(cells) for name, cells in tuples.items()},
        {value: frozenset([value]) for value in named},
    )
    lexicon = Lexicon(
        [(show(value), value) for value in named],
        {"NN": list(_NOUNS.values())},
        traces=["salary_greater_than", "require", "desire", *_PROPERTIES],
        prototypes=list(_NOUNS.items()),
        whole_names=True,
    )

    relations = {(name, len(next(iter(cells)))): cells for name, cells in tuples.items() if cells}
    relations |= {(name, 1): {cell[:1] for cell in tuples[name]} for name in _RANDOM_RELATIONS}
    for name, sign in (("salary_greater_than", 1), ("salary_less_than", -1)):
        relations[name, 3] = {
            (job, number(amount), period)
            for job, pay, amount in offers
            for period, times in _PERIODS_IN_A_YEAR.items()
            if sign * pay > sign * amount * times
        }

    def constant(term: Term) -> list[Value]:
        return [value for value in named if show(value) == _name(term)]

    return world, lexicon, Prolog(world, relations, constant)


def _name(term: Term) -> str:
    return plain_number(term.name.lower())
