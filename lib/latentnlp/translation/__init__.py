"""Word alignment and translation."""

from latentnlp.translation._model1 import ibm_model1
from latentnlp.translation.alignment._agreement import Agreement
from latentnlp.translation.alignment._aligner import Aligner, LinkPosteriors
from latentnlp.translation.alignment._symmetrize import symmetrize
from latentnlp.translation.names._matcher import NameMatch, NameMatcher
from latentnlp.translation.names._rules import LengthRatio, Maps, name_rules, romanisation

__all__ = [
    "Agreement",
    "Aligner",
    "LengthRatio",
    "LinkPosteriors",
    "Maps",
    "NameMatch",
    "NameMatcher",
    "ibm_model1",
    "name_rules",
    "romanisation",
    "symmetrize",
]
