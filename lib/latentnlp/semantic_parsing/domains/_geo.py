"""GEO, and its built-in stand-in."""

import itertools
from collections.abc import Iterable
from functools import cache, partial

from latentnlp.core import InputError, Term
from latentnlp.data import DataUse, samples
from latentnlp.data._prolog_benchmarks import facts, geo_tags, read_queries
from latentnlp.semantic_parsing.dcs import Question, World
from latentnlp.semantic_parsing.dcs._values import Cell, Value, entity, number
from latentnlp.semantic_parsing.dcs._words import split_words
from latentnlp.semantic_parsing.domains._benchmark import Answered, Benchmark
from latentnlp.semantic_parsing.domains._geo_world import city, geo_domain
from latentnlp.semantic_parsing.domains._prolog import Prolog
from latentnlp.semantic_parsing.funql import Entity, FunQL

_SPLITS = {"standard": "geoqueries880", "clarke": "uiuc"}


@cache
def geo(split: str = "standard") -> Benchmark:
    """US geography: the `standard` 600 and 280 questions, or `clarke`'s 250 and 250."""
    if split not in _SPLITS:
        raise InputError.unknown("split", split, _SPLITS)
    world, lexicon = geo_domain(facts("geoquery", "geobase.dlog"))
    prolog, tags = geo_prolog(world), geo_tags()

    def answered(part: str) -> tuple[Answered, ...]:
        queries = read_queries("geoquery", f"dcs/{_SPLITS[split]}-{part}.dlog")
        pairs = [(split_words(tokens), prolog.answer(form)) for tokens, form in queries]
        return tuple(Answered(Question(words, tags[words]), answer) for words, answer in pairs)

    return Benchmark(
        DataUse("geoquery", "same"),
        world,
        lexicon.without_prototypes(),
        lexicon,
        answered("train"),
        answered("test"),
    )


@cache
def sample_geography() -> Benchmark:
    """Veridia, with guessed tags. The answers are those of the sample's FunQL queries."""
    corpus = samples.geography()
    (world, lexicon), executor = geo_domain(corpus.facts), FunQL(corpus.facts)
    train, test = (
        tuple(
            Answered(
                Question(split_words(words)), world.answer(map(_value, executor.answer(query)))
            )
            for words, query in part
        )
        for part in corpus.split(0)
    )
    return Benchmark(corpus.source, world, lexicon.without_prototypes(), lexicon, train, test)


def geo_prolog(world: World) -> Prolog:
    relations = {(name, len(next(iter(cells)))): cells for name, cells in world.predicates.items()}
    heights = world.predicates["elevation"]
    relations["capital", 2] = world.predicates["capital_of"]
    relations["higher", 2] = _exceeding(heights, 1)
    relations["lower", 2] = _exceeding(heights, -1)
    relations["longer", 2] = _exceeding(world.predicates["len"], 1)
    return Prolog(world, relations, partial(_constant, world))


def _exceeding(measured: Iterable[Cell], sign: int) -> frozenset[Cell]:
    pairs = itertools.permutations(measured, 2)
    return frozenset((x, y) for (x, a), (y, b) in pairs if sign * a[1] > sign * b[1])


def _constant(world: World, term: Term) -> Iterable[Value]:
    """`cityid(austin, _)` is any city of that name."""
    name = term.args[0].name
    if term.symbol == "cityid" and term.args[1].symbol != "_":
        return [city(name, term.args[1].name)]
    return world.constants.get(entity(term.symbol.removesuffix("id"), name), ())


def _value(found: Entity | float) -> Value:
    if not isinstance(found, Entity):
        return number(found)
    return city(found.name, found.state) if found.state else entity(found.kind, found.name)
