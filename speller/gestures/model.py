"""What was learned of one person's gesture, and its file."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, FiniteFloat

from speller.gestures.levels import BANDS_HZ
from speller.storage import disk

GESTURES = {"eyebrow": "Raised eyebrows", "jaw": "Clenched jaw", "eyes": "Eyes shut tight"}  # those that are taught
_FILE_NAME = "gesture.json"
_ByBand = Annotated[list[FiniteFloat], Field(min_length=len(BANDS_HZ), max_length=len(BANDS_HZ))]


class GestureModel(disk.Stored):
    """A linear test of the band levels, which are in decibels over rest, with a least level for each band."""

    gesture: str
    channels: list[str] = Field(min_length=1)  # those that show it best
    among: int  # how many channels the amplifier had, which matters where they are only numbered
    weights: _ByBand
    threshold_db: FiniteFloat  # of the weighted sum
    floors_db: _ByBand
    usual_muscle_db: FiniteFloat  # a stronger gesture must raise the other bands by as much more
    release_db: FiniteFloat  # below this level of the muscles' band, the gesture is over
    longest_press_s: FiniteFloat
    on: bool = True


def load(folder: Path) -> GestureModel | None:
    """Return the model in a person's folder, whether it is switched on or not, or None."""
    return disk.read_or_recover(folder / _FILE_NAME, lambda path: disk.parse(path, GestureModel))


def save(folder: Path, model: GestureModel) -> None:
    """Make this the person's one gesture."""
    disk.save(folder / _FILE_NAME, model)


def forget(folder: Path) -> None:
    """Delete all that was learned of the person's gesture."""
    disk.remove(folder / _FILE_NAME)


def taught_gesture(folder: Path) -> str | None:
    """Return the key in `GESTURES` of the gesture that serves a person as a switch. None if it is off or untaught."""
    model = load(folder)
    return model.gesture if model and model.on else None
