"""Hybrid patterns allow two children at most, so longer productions become chains, reversibly."""

from latentnlp.core import Meaning, Production

_REST = "…"  # opens the category of the arguments after the first


def binarize(meaning: Meaning) -> Meaning:
    """`and(A, B, C)` becomes `and(A, rest(B, C))`. Each rest keeps the function symbol."""
    return _chain(meaning.production, tuple(binarize(child) for child in meaning.children))


def _chain(production: Production, children: tuple[Meaning, ...]) -> Meaning:
    if len(children) <= 2:
        return Meaning(production, children)
    others = production.arguments[1:]
    pieces = (f"{production.function}({_REST}", *[", "] * (len(others) - 1), ")")
    category = f"{_REST}{production.function} {' '.join(others)}"
    rest = _chain(Production(category, pieces, others), children[1:])
    # The head keeps all its pieces, joined by a character that no meaning contains.
    head_pieces = (*production.pieces[:2], "\0".join(production.pieces[2:]))
    head = Production(production.category, head_pieces, (production.arguments[0], category))
    return Meaning(head, (children[0], rest))


def unbinarize(meaning: Meaning) -> Meaning:
    production = meaning.production
    children = tuple(unbinarize(child) for child in meaning.children)
    if "\0" not in production.pieces[-1]:
        return Meaning(production, children)
    first, rest = children
    pieces = (*production.pieces[:2], *production.pieces[2].split("\0"))
    arguments = (production.arguments[0], *rest.production.arguments)
    return Meaning(Production(production.category, pieces, arguments), (first, *rest.children))
