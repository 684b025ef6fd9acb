"""Asks what a person can still do, before the check of which keyboard suits them."""

from collections.abc import Mapping

from PyQt6.QtWidgets import QButtonGroup, QDialog, QLayout, QRadioButton, QWidget

from speller.console.widgets import button, column, label, row

_SIGHTS = {
    "keys": "Can look from key to key, and hold the gaze",
    "rough": "Can look about, but the gaze is unsteady",
    "poor": "Can look about, but sees only large, stark print",
    "spot": "Can read in one spot, but cannot move the eyes well",
    "none": "Cannot use a screen, or must not see flashing light",
}
_MOVEMENTS = {
    "none": "None, or only the eyes",
    "face": "Can raise the eyebrows or clench the jaw",
    "button": "Can press a button",
}
_COMFORTS = {
    "--flicker": "Flicker does not trouble them",
    "--gentle": "Flicker tires them",
    "--no-flicker": "No steady flicker: it is unbearable, or a doctor advises against it",
}
_ABOUT = (
    "It tries each keyboard that fits, stops each as soon as it knows, and recommends one. "
    "That takes ten minutes at most, and leaves them calibrated."
)


class SuitDialog(QDialog):
    """A dialog with three questions: sight, movement and comfort."""

    def __init__(self, parent: QWidget, name: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Which keyboard suits {name}?")
        self.sights, self.movements, self.comforts = map(self._choices, (_SIGHTS, _MOVEMENTS, _COMFORTS))
        self.begin = button("Begin", self.accept, "primary")
        questions = map(_question, ("Sight", "Movement", "Comfort"), (self.sights, self.movements, self.comforts))
        self.setLayout(column(*questions, label(_ABOUT, "quiet"), row(None, button("Cancel", self.reject), self.begin)))

    @property
    def sight(self) -> str:
        """The chosen kind of sight, as `suit` names it."""
        return _chosen(self.sights)

    @property
    def arguments(self) -> list[str]:
        """The `suit` command with the options that the answers give."""
        return ["suit", f"--sight={self.sight}", f"--movement={_chosen(self.movements)}", _chosen(self.comforts)]

    def _choices(self, texts: Mapping[str, str]) -> dict[str, QRadioButton]:
        group, choices = QButtonGroup(self), {name: QRadioButton(text) for name, text in texts.items()}
        for choice in choices.values():
            group.addButton(choice)
        next(iter(choices.values())).setChecked(True)
        return choices


def _question(title: str, choices: Mapping[str, QRadioButton]) -> QLayout:
    (layout := column(label(title, "heading"), *choices.values())).setSpacing(3)
    return layout


def _chosen(choices: Mapping[str, QRadioButton]) -> str:
    return next(name for name, choice in choices.items() if choice.isChecked())
