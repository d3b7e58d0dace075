"""The built-in stand-in for JOBS."""

from functools import cache

from latentnlp.data import DataUse, samples
from latentnlp.data._database import as_number, read_answers, read_database
from latentnlp.semantic_parsing.dcs import Question
from latentnlp.semantic_parsing.dcs._words import split_words
from latentnlp.semantic_parsing.domains._benchmark import Answered, Benchmark
from latentnlp.semantic_parsing.domains._database import database_domain


@cache
def sample_company() -> Benchmark:
    """The sample company's database, with those questions whose answers are not rounded."""
    world, lexicon = database_domain(read_database(samples.path("company")))
    train, test = (
        tuple(
            Answered(Question(split_words(question)), frozenset(as_number(v) or v for v in values))
            for question, values in read_answers(samples.path(f"company_{part}.csv"))
            if "average" not in question
        )
        for part in ("train", "test")
    )
    return Benchmark(
        DataUse("sample_company", "sample"),
        world,
        lexicon.without_prototypes(),
        lexicon,
        train,
        test,
    )
