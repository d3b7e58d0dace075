"""Glue Semantics: each proof in linear logic is a way to put the words' meanings together."""

import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.data import ParsedSentence
from latentnlp.logic.composition._trees import Node, nodes_of
from latentnlp.logic.formulas._reading import DEEPEST, Formula, as_formula, pointing
from latentnlp.logic.formulas._reduction import simplify, type_of
from latentnlp.logic.formulas._terms import LAMBDA, Expression, Symbol, bound

_Linear: TypeAlias = "str | tuple[_Linear, _Linear]"

MOST_ITEMS = 20_000
_EXISTENTIAL = r"\P Q.(([x],[]) + P(x) + Q(x))"
_DETERMINERS = {
    **dict.fromkeys(("every", "each", "all"), r"\P Q.([],[((([x],[]) + P(x)) -> Q(x))])"),
    "no": r"\P Q.([],[-(([x],[]) + P(x) + Q(x))])",
}


class _Item(NamedTuple):
    """What is still wanted: each an atom, with the hypotheses that its proof must use and give
    up.
    """

    meaning: Expression
    wanted: tuple[tuple[str, tuple[int, ...]], ...]
    result: str
    used: frozenset[int]


def glue_readings(
    premises: Iterable[tuple[Formula, str]], goal: str | None = None
) -> list[Expression]:
    """The different meanings of proofs that use each premise exactly once.

    A premise is a meaning with a formula such as `(g -o G) -o G`, in which a capital atom is a
    variable. A proof whose meaning is ill typed does not count.
    """
    numbers, waiting = count(), list[_Item]()
    for meaning, text in premises:
        _compile(as_formula(meaning), _read(text), next(numbers), numbers, waiting)
    everything, chart = frozenset(range(next(numbers))), list[_Item]()
    for item in waiting:
        for other in chart:
            waiting += filter(None, (_applied(item, other), _applied(other, item)))
        if len(waiting) > MOST_ITEMS:
            raise InputError(f"the premises have more than {MOST_ITEMS:,} partial proofs")
        chart.append(item)
    whole = (x for x in chart if x.used == everything and not x.wanted and goal in (None, x.result))
    return sorted({simplify(x.meaning).renamed() for x in whole}, key=str)


def glue_premises(tree: ParsedSentence) -> list[tuple[str, str]]:
    """Premises that build boxes, for a verb with a subject and perhaps an object.

    Each may be a pronoun, a name, or a noun with a determiner and adjectives.
    """
    root = next(node for node in nodes_of(tree) if node.label == "root")
    arguments = root.find("nsubj") + root.find("obj")
    if (
        root.tag != "VERB"
        or len(arguments) != len(root.children) - len(root.find("punct"))
        or not arguments
    ):
        raise InputError(
            f"expected a verb with a subject and perhaps an object: {' '.join(tree.words)}"
        )
    variables = "xyz"[: len(arguments)]
    verb = rf"\{' '.join(variables)}.([],[{root.symbol}({','.join(variables)})])"
    premises = [(verb, " -o ".join([*(f"g{x.number}" for x in arguments), "f"]))]
    return premises + [premise for node in arguments for premise in _nominal(node)]


def _nominal(node: Node) -> list[tuple[str, str]]:
    if others := [x.word for x in node.children if x.label not in ("det", "amod")]:
        raise InputError(f"a noun may have only a determiner and adjectives, not {others[0]!r}")
    names = ["PRO" if node.tag == "PRON" else node.symbol, *(x.symbol for x in node.find("amod"))]
    determiner = "".join(x.lemma for x in node.find("det"))
    noun, scope = f"v{node.number} -o r{node.number}", f"(g{node.number} -o G) -o G"
    return [
        (rf"\x.([],[{', '.join(f'{name}(x)' for name in names)}])", noun),
        (_DETERMINERS.get(determiner, _EXISTENTIAL), f"({noun}) -o {scope}"),
    ]


def _compile(
    meaning: Expression, formula: _Linear, index: int, numbers: Iterator[int], items: list[_Item]
) -> None:
    """After Hepple (1996): wanting `A -o B` is wanting B, from a new hypothesis A."""
    wanted = []
    while isinstance(formula, tuple):
        (argument, formula), hypotheses = formula, []
        while isinstance(argument, tuple):
            hypotheses.append(number := next(numbers))
            _compile(Symbol(_assumed(number)), argument[0], number, numbers, items)
            argument = argument[1]
        wanted.append((argument, tuple(hypotheses)))
    items.append(_Item(meaning, tuple(wanted), formula, frozenset([index])))


def _applied(function: _Item, argument: _Item) -> _Item | None:
    if not function.wanted or argument.wanted or function.used & argument.used:
        return None
    (atom, hypotheses), *rest = function.wanted
    if not (atom == argument.result or atom[0].isupper()) or not argument.used >= set(hypotheses):
        return None
    meaning = function.meaning(bound(LAMBDA, map(_assumed, hypotheses), argument.meaning))
    try:
        type_of(meaning)
    except InputError:
        return None
    filled = {atom: argument.result}
    wanted = tuple((filled.get(x, x), own) for x, own in rest)
    return _Item(
        meaning, wanted, filled.get(function.result, function.result), function.used | argument.used
    )


def _assumed(number: int) -> str:
    return f"assumed_{number}"


def _read(text: str) -> _Linear:
    """Implication groups to the right."""
    tokens = [
        ("", len(text)),
        *reversed([(m[0], m.start()) for m in re.finditer(r"-o\b|\w+|\S", text)]),
    ]

    def take(pattern: str, expected: str) -> str:
        token, offset = tokens.pop()
        if not re.fullmatch(pattern, token):
            raise pointing(text, offset, f"expected {expected}")
        return token

    def implication(depth: int) -> _Linear:
        if depth > DEEPEST:
            raise InputError(f"a formula is nested more than {DEEPEST} deep")
        left: _Linear = take(r"\w+|\(", "an atom or '('")
        if left == "(":
            left = implication(depth + 1)
            take(r"\)", "-o or ')'")
        if tokens[-1][0] != "-o":
            return left
        tokens.pop()
        return left, implication(depth + 1)

    formula = implication(0)
    take("", "-o or the end")
    return formula
