"""Settings that the operator picks from short lists."""

from collections.abc import Callable, Mapping
from typing import get_args

from PyQt6.QtWidgets import QComboBox, QFormLayout, QWidget

from speller.console.widgets import fill
from speller.loop.keyboard import Dial
from stimuli.stage import Colours


def _dial(name: str, positions: Mapping[str, object]) -> Dial:
    return {text: {name: str(value)} for text, value in positions.items()}


_SURENESS = {"Fastest: 85% sure": 0.85, "Faster: 90% sure": 0.9, "Fast: 95% sure": 0.95, "Careful: 99% sure": 0.99}
_SWITCHES = {"Space bar": "space", "Enter": "return", "Mouse button": "click", "Key 1": "1", "F12": "f12"}
_SLEEPS = {"After 1 minute": 60, "After 10 minutes": 600, "After 30 minutes": 1800, "Never": 0}
CONFIDENCE = {"Speed against accuracy": _dial("decoding.confidence", _SURENESS)}
CONTRAST = {
    "Flicker contrast": _dial("flicker.contrast", {f"{share:.0%}": share for share in (1, 0.7, 0.5, 0.3, 0.15)}),
    "Key pattern": _dial("flicker.texture", {"Stripes": "grating", "Speckles": "patches"}),
}
PACE = {
    "Pause between keys": _dial("pause_s", {f"At least {seconds} s": seconds for seconds in (0.5, 1, 2, 3, 5, 8)}),
    "Calibration length": _dial("calibration.selections", {f"{keys} keys": keys for keys in (6, 12, 18, 36, 72)}),
}
SWITCH = {"Switch: press to undo or wake, hold to call": _dial("switch.key", _SWITCHES)}
PERSONAL = {  # these go with the person from one keyboard to the next
    "Text size": _dial("window.text_size", {"Large": 1.25, "Largest": 1.5}),
    "Colours": _dial("window.colours", {name.replace("-", " ").capitalize(): name for name in get_args(Colours)[1:]}),
    **SWITCH,
    "Go to sleep by itself": _dial("sleep_after_s", _SLEEPS),
}
EYES = {
    "Eye tracker": _dial("gaze.source", {"It moves the mouse pointer": "pointer", "None": "off"}),
    "A look alone types": _dial("gaze.dwell_s", {f"After {seconds} s": seconds for seconds in (0.6, 1, 1.5, 2.5)}),
}
_UNSET = {"Text size": "Usual", "Colours": "Usual", "Switch": "None", "Go to sleep by itself": "After 3 minutes"}
_UNSET |= {"Eye tracker": "Use one if it is on LSL", "A look alone types": "Never", "Key pattern": "Plain"}
_OTHER = "As set on the command line"


def names_in(*dials: Dial) -> set[str]:
    """Return the dotted names of all the settings that these dials change."""
    return {name for dial in dials for position in dial.values() for name in position}


class DialForm(QWidget):
    """A form with one drop-down list for each dial.

    `choose` is given the picked settings by their dotted names; an empty value goes back to the keyboard's own.
    """

    def __init__(self, choose: Callable[[dict[str, str]], None]) -> None:
        super().__init__()
        self._choose, self._form = choose, QFormLayout(self)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._dials: Mapping[str, Dial] = {}
        self.combos: dict[str, QComboBox] = {}

    def offer(self, dials: Mapping[str, Dial], choices: Mapping[str, str]) -> None:
        """Show these dials, by title, each at the position that matches `choices`, and hide all others."""
        self._dials = dials
        for title in dials:
            self._fill(self.combos.get(title) or self._add(title), title, choices)
        for title, combo in self.combos.items():
            self._form.setRowVisible(combo, title in dials)

    def _add(self, title: str) -> QComboBox:
        combo = self.combos[title] = QComboBox()
        combo.activated.connect(lambda: self._turn(self._dials[title], combo.currentData()))
        self._form.addRow(title, combo)
        return combo

    def _fill(self, combo: QComboBox, title: str, choices: Mapping[str, str]) -> None:
        dial = self._dials[title]
        other = _OTHER if any(map(choices.get, names_in(dial))) else ""
        chosen = next((text for text, position in dial.items() if position.items() <= choices.items()), other)
        unset = _UNSET.get(title.partition(":")[0], "As the keyboard has it")
        fill(combo, [(unset, ""), *((text, text) for text in dict.fromkeys([*dial, chosen]) if text)], chosen)

    def _turn(self, dial: Dial, text: str) -> None:
        if text != _OTHER:
            self._choose(dict.fromkeys(names_in(dial), "") | dict(dial.get(text, {})))
