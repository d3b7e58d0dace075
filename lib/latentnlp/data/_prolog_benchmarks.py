"""GEO and JOBS as the DCS papers used them: questions with Prolog queries, and facts."""

import re
from typing import NamedTuple

from latentnlp.core import Term
from latentnlp.data._fetch import fetch
from latentnlp.data._prolog import parse_clause
from latentnlp.data._semantic import read_facts
from latentnlp.data._text import read_lines


class Query(NamedTuple):
    tokens: tuple[str, ...]
    form: Term


def read_queries(name: str, file: str) -> list[Query]:
    clauses = [parse_clause(line) for line in read_lines(fetch(name, file)) if line.strip()]
    return [Query(tuple(word.name for word in c.args[0].args), c.args[1]) for c in clauses]


def facts(name: str, file: str) -> tuple[Term, ...]:
    return read_facts(fetch(name, file))


def geo_tags() -> dict[tuple[str, ...], tuple[str, ...]]:
    """The automatic tags that the authors' system cached, by the words after its own splitting."""
    tags = {}
    for line in filter(None, read_lines(fetch("geoquery", "dcs/parses"))):
        question, tree = line.split("\t")
        tags[tuple(question.split())] = tuple(re.findall(r"\((\S+) [^()\s]+\)", tree))
    return tags
