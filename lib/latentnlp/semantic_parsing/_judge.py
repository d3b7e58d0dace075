"""When a parse counts as correct."""

from latentnlp.core import Meaning, canonical_form
from latentnlp.data import SemanticCorpus
from latentnlp.semantic_parsing.funql import FunQL


class Judge:
    """Compares a predicted meaning with the reference. No parse, None, is never correct."""

    def __init__(self, corpus: SemanticCorpus) -> None:
        self._commutes_from = corpus.commutes_from
        self._executor = FunQL(corpus.facts) if corpus.facts else None
        self._answers: dict[Meaning, frozenset[object]] = {}

    def exact(self, predicted: Meaning | None, reference: Meaning) -> bool:
        """The same tree, up to the order of arguments that commute."""
        if predicted is None:
            return False
        order = self._commutes_from
        return canonical_form(predicted, order) == canonical_form(reference, order)

    def correct(self, predicted: Meaning | None, reference: Meaning) -> bool:
        """The same answer if the corpus has a database, and otherwise the same tree."""
        if predicted is None or self._executor is None:
            return self.exact(predicted, reference)
        for meaning in (predicted, reference):
            if meaning not in self._answers:
                self._answers[meaning] = self._executor.answer(meaning)
        return self._answers[predicted] == self._answers[reference]
