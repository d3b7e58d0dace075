"""GeoQuery's categories for a FunQL query that comes as plain text."""

from latentnlp.core import Meaning, Production, Term
from latentnlp.core._categories import is_silent, spoken_pieces

_RESULTS = {
    "Query": "answer",
    "City": "city capital capital_1 cityid",
    "Country": "countryid",
    "Num": "area_1 count density_1 elevation_1 len population_1 size sum",
    "Place": "high_point_1 higher_2 lake low_point_1 lower_2 mountain place placeid",
    "River": "longer river riverid traverse_2",
    "State": "capital_2 high_point_2 loc_1 next_to_1 next_to_2 state stateid traverse_1",
}
_RESULT_OF = {name: category for category, names in _RESULTS.items() for name in names.split()}
_FILTERS = ("capital", "city", "lake", "mountain", "place", "river", "state")


def funql_meaning(term: Term, expected: str = "Place") -> Meaning:
    """Type a query. `loc_2` gives what is `expected`; selectors give what they are given."""
    if term.name in ("largest_one", "smallest_one"):
        measure = term.args[0]
        child = funql_meaning(measure.args[0], expected)
        given = child.production.category
        pieces = (f"{term.name}({measure.name}(", "))")
        return Meaning(Production(given, pieces, (given,)), (child,))
    category = expected if term.name == "loc_2" else _RESULT_OF.get(term.name)
    spoken = [argument for argument in term.args if not is_silent(argument)]
    children: list[Meaning] = []
    if category and term.name.endswith("id"):
        kinds = zip((f"{category}Name", "StateAbbrev"), spoken, strict=False)
        children = [Meaning(Production(kind, (name.symbol,))) for kind, name in kinds]
    else:
        wanted = _RESULT_OF[term.name] if term.name in _FILTERS else expected
        for argument in spoken:
            children.append(funql_meaning(argument, wanted))
            wanted = children[0].production.category
    arguments = tuple(child.production.category for child in children)
    if term.name in ("most", "fewest"):  # these give an element of their innermost set
        category = [*children[0].preorder()][-1].production.category
    production = Production(category or arguments[0], spoken_pieces(term), arguments)
    return Meaning(production, tuple(children))
