"""The examples of Garrette, Erk and Mooney (2011), with model-written boxes and word senses."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from latentnlp.data._knowledge import WordKnowledge
from latentnlp.data.samples._thesaurus import read_thesaurus


class Entailment(NamedTuple):
    """`chains` are the premise's referents that corefer. Texts and boxes go together."""

    name: str
    texts: tuple[str, str]
    boxes: tuple[str, str]
    follows: bool
    chains: Sequence[Sequence[str]] = ()


def _event(verb: str, number: int, agent: str, patient: str = "") -> str:
    event = f"e{number}"
    return f"{verb}({event}), agent({event},{agent})" + f", patient({event},{patient})" * bool(
        patient
    )


def _that(verb: str, kind: str, number: int, agent: str, clause: str) -> str:
    """A box in which the verb takes another."""
    name = f"p{number}"
    taking = f"{_event(verb, number, agent)}, theme_{kind}(e{number},{name})"
    return f"([e{number},{name}],[{taking}, {name}:{clause}])"


def _does(verb: str, agent: str, noun: str = "", number: int = 9) -> str:
    if not noun:
        return f"([e{number}],[{_event(verb, number, agent)}])"
    return (
        f"([e{number},x{number}],[{noun}(x{number}), {_event(verb, number, agent, f'x{number}')}])"
    )


def _of(noun: str, box: str, negated: bool = False) -> str:
    return f"([x1],[{noun}(x1)]) + " + (f"([],[-{box}])" if negated else box)


def _craze(verb: str) -> str:
    things = "craze(x1), stadium(x2), of(x1,x2), country(x3)"
    return f"([x1,x2,x3,e4],[{things}, {_event(verb, 4, 'x1', 'x3')}])"


def _patents(verb: str) -> str:
    return f"([e9,x9],[patent(x9), of(x9,x2), {_event(verb, 9, 'x1', 'x9')}])"


def _profit(user: str, thing: str, adjective: str) -> str:
    turning = f"([e7,x8],[{adjective}(x8), profit(x8), {_event('turn', 7, 'x5', 'x8')}])"
    using = f"{user}, {thing}(x6), {_event('use', 6, 'x5', 'x6')}"
    return f"([x5,x6,e6,p6],[{using}, theme_to(e6,p6), p6:{turning}])"


def entailment_examples() -> list[Entailment]:
    """Named by their numbers in the paper."""
    korea, joe = "([x1,x2],[South(x1), Korea(x1), Us(x2)])", "Joe(x5), Robbie(x5)"
    build, year = _does("build", "x1", "stadium"), "([x2,x3],[inflation(x2), year(x3)])"
    endorse = f"([],[-([e8],[{_event('endorse', 8, 'x6', 'x7')}])])"
    cases = [
        (
            "1",
            "Ed did not forget to arrange that Dave fail.",
            "([x2],[Dave(x2)]) + "
            + _of(
                "Ed",
                _that(
                    "forget", "to", 3, "x1", _that("arrange", "that", 5, "x1", _does("fail", "x2"))
                ),
                True,
            ),
            [("", "Dave failed.", _of("Dave", _does("fail", "x1")), True)],
        ),
        (
            "2",
            "The mayor hoped to build a stadium.",
            _of("mayor", _that("hope", "to", 2, "x1", build)),
            [("", "The mayor built a stadium.", _of("mayor", build), False)],
        ),
        (
            "3",
            "A stadium craze is sweeping the country.",
            _craze("sweep"),
            [
                (x, f"A stadium craze is {verb}ing the country.", _craze(verb), x == " good")
                for x, verb in ((" good", "cover"), (" bad", "brush"))
            ],
        ),
        (
            "4",
            "George Christopher has been a critic of the plan to build a replacement for"
            " Candlestick Park. He won't endorse the new ballpark.",
            "([x1,x2,x3,x4,x6,x7],[George(x1), Christopher(x1), critic(x1), of(x1,x2), plan(x2),"
            " replacement(x3), for(x3,x4), Candlestick(x4), Park(x4), male(x6), new(x7),"
            " ballpark(x7)]) + " + endorse,
            [
                (
                    "",
                    "Christopher won't endorse a replacement for Candlestick Park.",
                    "([x4,x6,x7],[Christopher(x6), replacement(x7), for(x7,x4), Candlestick(x4),"
                    " Park(x4)]) + " + endorse,
                    True,
                )
            ],
        ),
        (
            "8",
            "Ed has a convertible.",
            _of("Ed", _does("have", "x1", "convertible")),
            [("", "Ed owns a car.", _of("Ed", _does("own", "x1", "car")), True)],
        ),
        (
            "11",
            "Ed does not have a convertible.",
            _of("Ed", _does("have", "x1", "convertible"), True),
            [("", "Ed does not own a car.", _of("Ed", _does("own", "x1", "car"), True), False)],
        ),
        (
            "14a",
            "The mayor did not manage to build a stadium.",
            _of("mayor", _that("manage", "to", 2, "x1", build), True),
            [("", "The mayor built a stadium.", _of("mayor", build), False)],
        ),
        (
            "14b",
            "Fido is a dog and every dog walks.",
            f"([x1],[Fido(x1), dog(x1), (([x2],[dog(x2)]) -> {_does('walk', 'x2')})])",
            [("", "A dog walks.", _of("dog", _does("walk", "x1")), True)],
        ),
        (
            "15",
            "The U.S. is watching closely as South Korea fails to honor U.S. patents.",
            f"{korea} + ([e5],[{_event('watch', 5, 'x2')}, closely(e5)]) +"
            f" {_that('fail', 'to', 3, 'x1', _patents('honor'))}",
            [
                (
                    x,
                    f"South Korea does not {verb} U.S. patents.",
                    f"{korea} + ([],[-{_patents(verb)}])",
                    x == " good",
                )
                for x, verb in ((" good", "observe"), (" bad", "reward"))
            ],
        ),
        (
            "16a",
            "John refused to dance.",
            _of("John", _that("refuse", "to", 2, "x1", _does("dance", "x1"))),
            [("", "John didn't tango.", _of("John", _does("tango", "x1"), True), True)],
        ),
        (
            "16b",
            "John did not forget to tango.",
            _of("John", _that("forget", "to", 2, "x1", _does("tango", "x1")), True),
            [("", "John danced.", _of("John", _does("dance", "x1")), True)],
        ),
        (
            "17",
            "He did not anticipate that inflation would moderate this year.",
            f"{year} + "
            + _of(
                "male",
                _that(
                    "anticipate",
                    "that",
                    4,
                    "x1",
                    f"([e9],[{_event('moderate', 9, 'x2')}, oblique(e9,x3)])",
                ),
                True,
            ),
            [
                (
                    x,
                    f"Inflation {verb}ed this year.",
                    f"{year} + ([e9],[{_event(verb, 9, 'x2')}, oblique(e9,x3)])",
                    x == " good",
                )
                for x, verb in ((" good", "restrain"), (" bad", "talk"))
            ],
        ),
        (
            "18",
            "Joe Robbie couldn't persuade the mayor, so he built his own coliseum. He has used it"
            " to turn a healthy profit.",
            "([x1,x2,x3,x4,e4],[Joe(x1), Robbie(x1), mayor(x2),"
            f" -([e2],[{_event('persuade', 2, 'x1', 'x2')}]), male(x3), own(x4), coliseum(x4),"
            f" {_event('build', 4, 'x3', 'x4')}]) + {_profit('male(x5)', 'thing', 'healthy')}",
            [
                (
                    " good",
                    "Joe Robbie used a stadium to turn a sizable profit.",
                    _profit(joe, "stadium", "sizable"),
                    True,
                ),
                (
                    " bad",
                    "Joe Robbie used a stadium to turn an intelligent profit.",
                    _profit(joe, "stadium", "intelligent"),
                    False,
                ),
                (
                    " bad 2",
                    "The mayor used a stadium to turn a healthy profit.",
                    _profit("mayor(x5)", "stadium", "healthy"),
                    False,
                ),
            ],
        ),
    ]
    chains: dict[str, list[Sequence[str]]] = {
        "4": [("x1", "x6"), ("x3", "x7")],
        "18": [("x1", "x3", "x5"), ("x4", "x6")],
    }
    return [
        Entailment(name + suffix, (premise, text), (box, wanted), follows, chains.get(name, ()))
        for name, premise, box, hypotheses in cases
        for suffix, text, wanted, follows in hypotheses
    ]


@cache
def word_senses() -> WordKnowledge:
    """Just the senses that those examples need, with glosses that can serve as a corpus."""
    return read_thesaurus("senses.tsv", "the sample senses")
