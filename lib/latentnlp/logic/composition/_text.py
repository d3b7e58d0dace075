"""From a dependency tree to a box with events, in the manner of Boxer."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from latentnlp.core import InputError
from latentnlp.data import ParsedSentence
from latentnlp.logic.composition._trees import Node, nodes_of
from latentnlp.logic.formulas._boxes import symbol_for
from latentnlp.logic.formulas._terms import (
    IMPLIES,
    LABELS,
    OR,
    Binary,
    Box,
    Expression,
    Not,
    Symbol,
    atom,
)

LONGEST_TEXT = 200  # words
_NEGATIONS = ("not", "n't", "n\u2019t", "never")
_UNIVERSAL = ("every", "each", "all", "everyone", "everybody", "everything")
_NEGATIVE = ("no", "nobody", "nothing", "none")
_DEFINITE = ("the", "this", "that", "these", "those")
_RELATIVE = ("who", "whom", "which", "that")
_PRONOUNS = {
    word: meaning
    for meaning, words in {
        "male": "he him his himself",
        "female": "she her hers herself",
        "thing": "it its itself this that something anything everything nothing what",
        "person": "someone somebody anyone anybody everyone everybody nobody who",
        "speaker": "i me my myself we us our ourselves",
        "hearer": "you your yourself",
        "group": "they them their themselves",
    }.items()
    for word in words.split()
}
_SILENT = (
    "det",
    "aux",
    "cop",
    "mark",
    "case",
    "cc",
    "punct",
    "expl",
    "fixed",
    "discourse",
    "predet",
)
_SILENT_TAGS = ("PUNCT", "DET", "ADP", "PART", "CCONJ", "SCONJ", "SYM", "SPACE")


@dataclass(eq=False)
class _Draft:
    """A condition is an atom, or an operator with the drafts under it."""

    referents: list[str] = field(default_factory=list)
    conditions: list[Expression | tuple[str, list["_Draft"]]] = field(default_factory=list)

    def opened(self, operator: str, count: int = 1) -> list["_Draft"]:
        self.conditions.append((operator, inner := [_Draft() for _ in range(count)]))
        return inner

    def box(self) -> Box:
        conditions = (
            x if isinstance(x, Expression) else _closed(x[0], [y.box() for y in x[1]])
            for x in self.conditions
        )
        return Box(tuple(self.referents), tuple(conditions))


def logical_form(tree: ParsedSentence, start: int = 0) -> Box:
    """A sentence's box. The word at position n, counted from `start`, gives the variable xn or en.

    A verb is an event with an `agent`, a `patient` and prepositions. A clause that it takes is a
    named box, under `theme_to` or `theme_that`. Quantifiers scope in the order of the words, and
    names, pronouns and most definite phrases go to the outermost box. Tense is ignored.
    """
    if len(tree.words) > LONGEST_TEXT:
        raise InputError(f"a sentence has {len(tree.words)} words; the most is {LONGEST_TEXT}")
    builder = _Builder()
    for node in nodes_of(tree, start):
        if node.label == "root":
            builder.clause(node, builder.top, [])
    return builder.top.box()


def _closed(operator: str, boxes: list[Box]) -> Expression:
    if operator in (IMPLIES, OR):
        return Binary(operator, *boxes)
    return Not(boxes[0]) if operator == "-" else Binary(LABELS, Symbol(operator), boxes[0])


class _Builder:
    def __init__(self) -> None:
        self.top = _Draft()

    def clause(self, node: Node, box: _Draft, inherited: list[str]) -> list[str]:
        """Add a clause whose subject, if it has none, is `inherited`. Return what it is about."""
        for condition in node.find("advcl"):
            if any(x.lemma == "if" for x in condition.find("mark")):
                node.children.remove(condition)
                antecedent, box = box.opened(IMPLIES, 2)
                self.clause(condition, antecedent, [])
        subjects, own = (
            inherited,
            [x for x in node.find("nsubj") if not (inherited and x.lemma in _RELATIVE)],
        )
        outer = box
        if own:
            subjects, box = self.nominal(own[0], box)
        others = [
            x for x in node.find("conj") if _is_clause(x) or (x.tag == "ADJ" and node.find("cop"))
        ]
        node.children = [
            x
            for x in node.children
            if x not in (*others, *own[:1]) and not (x.label == "nsubj" and x.lemma in _RELATIVE)
        ]
        places = [box] * (len(others) + 1)
        if len(others) == 1 and any(
            x.lemma == "or" for x in (*node.find("cc"), *others[0].find("cc"))
        ):
            places = box.opened(OR, 2)
        gap = (
            inherited
            if own and node.label == "acl" and not node.find("obj", "ccomp", "xcomp")
            else []
        )
        found = self.predicate(node, places[0], subjects, gap)
        for other, place in zip(others, places[1:], strict=True):
            apart = other.find("nsubj") and place is box
            self.clause(other, outer if apart else place, [] if apart else subjects)
        return found

    def predicate(self, node: Node, box: _Draft, subjects: list[str], gap: list[str]) -> list[str]:
        for negation in [x for x in node.children if x.word.lower() in _NEGATIONS]:
            node.children.remove(negation)
            (box,) = box.opened("-")
        if not _is_verb(node):
            return self.nominal(node, box, subjects[:1] if not node.find("case") else [], subjects)[
                0
            ]
        passive = _is_passive(node)
        roles = [("patient" if passive else "agent", x) for x in subjects] + [
            ("patient", x) for x in gap
        ]
        event, objects, later = f"e{node.number}", list[str](), []
        for child in node.children:
            if (
                child.label in _SILENT
                or child.tag in _SILENT_TAGS
                or (gap and child.lemma in _RELATIVE)
            ):
                continue
            if _is_clause(child) or child.tag in ("ADV", "ADJ") or child.label == "ccomp":
                later.append(child)
                continue
            found, box = self.nominal(child, box)
            role = _preposition(child) or {
                "obl": "oblique",
                "nmod": "oblique",
                "iobj": "recipient",
            }.get(child.label, "patient")
            roles += [("agent" if role == "by" and passive else role, x) for x in found]
            objects += found * (child.label == "obj")
        box.referents.append(event)
        box.conditions += [atom(node.symbol, event), *(atom(role, event, x) for role, x in roles)]
        for child in later:
            if child.label in ("xcomp", "ccomp") and (child.label == "ccomp" or _is_clause(child)):
                name, kind = f"p{child.number}", "that" if child.find("nsubj") else "to"
                box.referents.append(name)
                box.conditions.append(atom(f"theme_{kind}", event, name))
                self.clause(
                    child, box.opened(name)[0], [] if kind == "that" else objects or subjects
                )
            else:
                self.modifier(child, box, event, subjects)
        return [event]

    def nominal(
        self, node: Node, box: _Draft, same: list[str] | None = None, subjects: Sequence[str] = ()
    ) -> tuple[list[str], _Draft]:
        """Return its referents, and the box in which the rest of the clause goes.

        After a copula, it describes the `same` referent, or else its preposition takes the
        subjects.
        """
        words = {node.lemma, *(x.lemma for x in node.find("det", "predet"))}
        home, name = box, same[0] if same else f"x{node.number}"
        if words.intersection(_NEGATIVE):
            home = box = box.opened("-")[0]
        elif words.intersection(_UNIVERSAL) and not same:
            home, box = box.opened(IMPLIES, 2)
        elif not same and (node.tag in ("PROPN", "PRON") or words.intersection(_DEFINITE)):
            indefinite = node.lemma.startswith(("some", "any"))
            plain = all(
                x.label in (*_SILENT, "amod", "compound", "flat") and not x.children
                for x in node.children
            )
            home = self.top if plain and not indefinite else box
        home.referents += [name] * (not same)
        if node.tag not in _SILENT_TAGS or node.lemma in _PRONOUNS:
            meaning = _PRONOUNS.get(node.word.lower()) if node.tag != "PROPN" else None
            home.conditions.append(atom(meaning or node.symbol, name))
        found = [name]
        box.conditions += [
            atom(_preposition(node) or "oblique", x, name) for x in subjects if x != name
        ]
        for child in node.children:
            if child.label == "conj" and not _is_clause(child):
                found += self.nominal(child, box)[0]
            elif child.label not in _SILENT and child.tag not in _SILENT_TAGS:
                self.modifier(child, home, name, [name], node)
        return found, box

    def modifier(
        self, node: Node, box: _Draft, name: str, subjects: list[str], head: Node | None = None
    ) -> None:
        part_of_name = (
            node.tag == "PROPN"
            and head is not None
            and head.tag == "PROPN"
            and not node.find("case")
        )
        if node.word.lower() in _NEGATIONS:
            return
        if _is_verb(node) and node.label in ("amod", "compound") and not node.children:
            box.conditions.append(atom(node.symbol, name))
        elif _is_clause(node):
            found = self.clause(node, box, subjects)
            word = next((x.symbol for x in node.find("mark", "case") if x.lemma != "that"), "")
            box.conditions += [
                atom(word, name, x) for x in found if word and x in box.referents and head is None
            ]
        elif (
            part_of_name
            or node.label == "appos"
            or (node.tag in ("ADJ", "ADV", "NUM") and not node.find("case"))
        ):
            box.conditions.append(atom(node.symbol, name))
            for child in node.children:
                if child.label not in _SILENT and child.tag not in _SILENT_TAGS:
                    self.modifier(child, box, name, subjects, node)
        else:
            found, box = self.nominal(node, box)
            box.conditions += [atom(_preposition(node) or "of", name, x) for x in found]


def _is_verb(node: Node) -> bool:
    return node.tag in ("VERB", "AUX") or (bool(node.find("obj")) and not node.find("cop", "det"))


def _is_clause(node: Node) -> bool:
    return _is_verb(node) or bool(node.find("nsubj", "cop"))


def _is_passive(node: Node) -> bool:
    """By the verb's form, since parsers often take a progressive for a passive."""
    word, helpers = node.word.lower(), {x.lemma for x in node.find("aux", "cop")}
    participle = word != node.lemma and not word.endswith(("ing", "s"))
    if helpers & {"be", "get"}:
        return not word.endswith("ing")
    return (
        participle
        and node.label == "acl"
        and not helpers
        and bool(node.find("obl"))
        and not node.find("obj")
    )


def _preposition(node: Node) -> str:
    word = next((x.word.lower() for x in node.find("case")), "")
    return word and symbol_for("of" if word in ("'s", "'", "\u2019s") else word)
