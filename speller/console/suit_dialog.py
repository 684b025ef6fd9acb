"""Asks what a person can see, before the check of which keyboard suits them."""

from PyQt6.QtWidgets import QCheckBox, QDialog, QRadioButton, QWidget

from speller.console.widgets import button, column, label, row

_SIGHTS = {
    "keys": "Can look from key to key, and hold the gaze",
    "spot": "Can read in one spot, but cannot move the eyes well",
    "none": "Cannot use a screen, or must not see flashing light",
}
_ABOUT = (
    "It tries each keyboard that fits, stops each as soon as it knows, and recommends one. "
    "That takes ten minutes at most, and leaves them calibrated."
)


class SuitDialog(QDialog):
    """A dialog that asks how well a person can use their eyes, and whether they may see flicker."""

    def __init__(self, parent: QWidget, name: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Which keyboard suits?")
        self.sights = {sight: QRadioButton(text) for sight, text in _SIGHTS.items()}
        self.flicker = QCheckBox("May see steady flicker (leave this off if a doctor has advised against it)")
        self.sights["keys"].toggled.connect(self.flicker.setEnabled)
        self.sights["keys"].setChecked(True)
        self.flicker.setChecked(True)
        self.begin = button("Begin", self.accept, "primary")
        buttons = row(None, button("Cancel", self.reject), self.begin)
        self.setLayout(column(label(f"{name}…", "large"), *self.sights.values(), self.flicker, label(_ABOUT), buttons))

    @property
    def sight(self) -> str:
        """The chosen kind of sight: "keys", "spot" or "none"."""
        return next(sight for sight, choice in self.sights.items() if choice.isChecked())

    @property
    def arguments(self) -> list[str]:
        """The `suit` command with the options that the answers give."""
        return ["suit", f"--sight={self.sight}", "--flicker" if self.flicker.isChecked() else "--no-flicker"]
