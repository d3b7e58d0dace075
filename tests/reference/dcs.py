import itertools
import sqlite3

from latentnlp.semantic_parsing.dcs import Tree


def solve_with_sql(world, tree):
    """The root tuples of a join-only tree, as one SQL join."""
    database = sqlite3.connect(":memory:")
    for name, cells in world.predicates.items():
        database.execute(f"CREATE TABLE {name} (c1, c2)")
        database.executemany(f"INSERT INTO {name} VALUES (?, ?)", [(*c, None)[:2] for c in cells])
    tables, conditions = [], ["1"]

    def visit(node):
        alias = f"t{len(tables)}"
        tables.append(f"{node.predicate} {alias}")
        for relation, child in node.edges:
            conditions.append(f"{alias}.c{relation[0]} = {visit(child)}.c{relation[2]}")
        return alias

    visit(tree)
    query = f"SELECT DISTINCT t0.* FROM {', '.join(tables)} WHERE {' AND '.join(conditions)}"
    rows = database.execute(query).fetchall()
    database.close()
    return {tuple(value for value in row if value is not None) for row in rows}


def all_trees(typing, triggers):
    """Every finished tree of Eq. 45, with no beam, no tables and no grouping."""
    from latentnlp.semantic_parsing.dcs._types import answers

    chart = {}
    for start, end, predicate in triggers:
        chart.setdefault((start, end), []).append((Tree(predicate), typing.leaf(predicate), False))
    bounds = sorted({n for start, end, _ in triggers for n in (start, end)})
    for start, end in sorted(itertools.combinations(bounds, 2), key=lambda span: span[1] - span[0]):
        cell = chart.setdefault((start, end), [])
        for middle, resume in itertools.combinations_with_replacement(range(start + 1, end), 2):
            pairs = itertools.product(chart.get((start, middle), []), chart.get((resume, end), []))
            for (left, left_type, has_left_child), (right, right_type, _) in pairs:
                for link, result in typing.links(right_type, left_type):
                    cell.append((link.attach(right, left), result, True))
                for link, result in [] if has_left_child else typing.links(left_type, right_type):
                    cell.append((link.attach(left, right), result, False))
        for tree, found, _ in list(cell):
            for how, result in typing.augmentations(found):
                marked = tree if how == "X1" else tree.attach("E", Tree("_"))
                cell.append(
                    (marked if how == "E" else Tree("_").attach(how, marked), result, False)
                )
    return [
        tree if found.arity == 1 else Tree("_").attach(f"1-{component + 1}", tree)
        for cell in chart.values()
        for tree, found, _ in cell
        for component in answers(found)
    ]
