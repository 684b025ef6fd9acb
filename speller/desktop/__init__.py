"""Works other programs for the person: keys, the pointer, windows and starting them. It knows X11 and Windows."""

from speller.desktop.chords import Chord, parse_chord
from speller.desktop.contract import Desktop, Window
from speller.desktop.limits import what_will_not_work
from speller.desktop.queued import open_desktop

__all__ = ["Chord", "Desktop", "Window", "open_desktop", "parse_chord", "what_will_not_work"]
