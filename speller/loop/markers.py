"""What a session tells its listeners of the keyboard, and what it may tell them during a password."""

from collections.abc import Sequence

from speller.loop.showing import Marker
from stimuli.geometry import place_boxes
from stimuli.layout import BLANK
from stimuli.stage import Scene

SHOWN_TEXT = 200  # characters of the text that a marker holds
_NO_SECRET = ("alarm", "answered", "pause", "resume", "end", "status", "escape")


def keyboard_marker(scene: Scene, size: tuple[int, int], names: Sequence[str], cue: int | None) -> Marker:
    """Return the marker of a keyboard that is shown in a window of that size."""
    marker: Marker = {
        "event": "keyboard",
        "names": _by_place(scene, names, BLANK),
        "labels": _by_place(scene, scene.labels, ""),
        "boxes": [box.edges for box in place_boxes(scene, *size)],
    }
    marker |= {"spare": True, "moved": scene.moved} if scene.spare else {}
    marker |= {"texture": scene.texture} if scene.texture != "plain" else {}
    return marker | {"text": scene.text and scene.text[-SHOWN_TEXT:], "cue": cue}


def tells_of_keys(marker: Marker) -> bool:
    """Return whether a marker or an update may say something of what is typed. An unknown kind may."""
    return marker["event"] not in _NO_SECRET


def _by_place(scene: Scene, values: Sequence[str], vacant: str) -> list[str]:
    """Return what the keys have, in the order of the places where they are drawn. The spare place comes last."""
    placed = [*values, *[vacant] * scene.spare]
    if scene.moved is not None:
        placed[-1], placed[scene.moved] = placed[scene.moved], vacant
    return placed
