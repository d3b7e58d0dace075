"""Word alignment and translation."""

from latentnlp.translation._model1 import ibm_model1
from latentnlp.translation.alignment._agreement import Agreement
from latentnlp.translation.alignment._aligner import Aligner, LinkPosteriors
from latentnlp.translation.alignment._symmetrize import symmetrize

__all__ = ["Agreement", "Aligner", "LinkPosteriors", "ibm_model1", "symmetrize"]
