"""Types for meanings that come without a grammar."""

from collections.abc import Hashable, Sequence

from latentnlp.core._meanings import Meaning, Production
from latentnlp.core._terms import Term, is_quoted
from latentnlp.core._tokens import is_number

# Placeholders, as in state(all), that no word expresses: they belong to their function.
_SILENT = frozenset({"_", "all"})


def infer_categories(terms: Sequence[Term], fragments: Sequence[Term] = ()) -> list[Meaning]:
    """Type whole meanings, then fragments of meanings, with the finest categories that fit.

    Two functions get one category if they ever fill the same argument slot. A number or a quoted
    string takes the category of its slot. Categories are named T1, T2, ... as they appear.
    """
    from scipy.cluster.hierarchy import DisjointSet  # slow to import, and commands never need it

    places: list[Hashable] = ["root"] * len(terms) + [("fragment", term) for term in fragments]
    placed = list(zip([*terms, *fragments], places, strict=True))
    classes = DisjointSet()
    names: dict[Hashable, str] = {}

    def unify(term: Term, place: Hashable) -> None:
        classes.add(place)
        if term.shape != "atom" or not (is_number(term.symbol) or is_quoted(term.symbol)):
            classes.add((term.symbol, term.shape))
            classes.merge(place, (term.symbol, term.shape))
        for slot, argument in _slots(term):
            unify(argument, slot)

    def build(term: Term, place: Hashable) -> Meaning:
        category = names.setdefault(classes[place], f"T{len(names) + 1}")
        children = tuple(build(argument, slot) for slot, argument in _slots(term))
        arguments = tuple(child.production.category for child in children)
        return Meaning(Production(category, spoken_pieces(term), arguments), children)

    for term, place in placed:
        unify(term, place)
    return [build(term, place) for term, place in placed]


def is_silent(term: Term) -> bool:
    return term.shape == "atom" and term.symbol in _SILENT


def spoken_pieces(term: Term) -> tuple[str, ...]:
    """The text around a term's arguments, with the silent ones written into it."""
    first, *rest = term.pieces()
    pieces = [first]
    for argument, piece in zip(term.args, rest, strict=True):
        if is_silent(argument):
            pieces[-1] += argument.symbol + piece
        else:
            pieces.append(piece)
    return tuple(pieces)


def _slots(term: Term) -> list[tuple[Hashable, Term]]:
    ordered = term.shape in ("call", "group")
    return [
        ((term.symbol, term.shape, position if ordered else 0), argument)
        for position, argument in enumerate(term.args)
        if not is_silent(argument)
    ]
