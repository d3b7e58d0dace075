"""Language that is about something: texts with their records, and descriptions of scenes."""

from latentnlp.grounding.alignment._aligner import RecordAligner
from latentnlp.grounding.alignment._matching import matching_mentions
from latentnlp.grounding.alignment._stages import Stage, schedule
from latentnlp.grounding.generation._generator import Decision, Generated, RecordGenerator
from latentnlp.grounding.generation._winds import WIND_TRIGGER, wind_mentions, with_wind_changes
from latentnlp.grounding.spatial._people import SimulatedPeople
from latentnlp.grounding.spatial._scenes import Scene, box_scene, tabletop_scene
from latentnlp.grounding.spatial._strategies import (
    LearnedStrategy,
    literal_listener,
    literal_speaker,
    rational_speaker,
    success,
)
from latentnlp.grounding.spatial._utterances import Description, Utterances

__all__ = [
    "WIND_TRIGGER",
    "Decision",
    "Description",
    "Generated",
    "LearnedStrategy",
    "RecordAligner",
    "RecordGenerator",
    "Scene",
    "SimulatedPeople",
    "Stage",
    "Utterances",
    "box_scene",
    "literal_listener",
    "literal_speaker",
    "matching_mentions",
    "rational_speaker",
    "schedule",
    "success",
    "tabletop_scene",
    "wind_mentions",
    "with_wind_changes",
]
