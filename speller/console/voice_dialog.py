"""The choice of a person's voice and its rate."""

from pathlib import Path

from PyQt6.QtWidgets import QComboBox, QDialog, QFileDialog, QListWidget, QWidget

from speller.console.jobs import Background
from speller.console.widgets import button, column, confirm, fill, label, row
from speller.feedback import piper_voices
from speller.feedback.chosen_voice import Manner
from speller.feedback.engines import PIPER, STANDARD, open_engine, plain, voices
from speller.settings.files import load_wording
from speller.storage.profile import Profile
from stimuli.errors import SpellerError

_RATES = ("Very slow", "Slow", "Usual", "Fast", "Very fast")
_ABOUT = "A banked voice is a Piper .onnx file, with its .onnx.json beside it. A copy is kept in this person's folder."


class VoiceDialog(QDialog):
    """When it is accepted, `manner` is what was chosen. Adding or removing a banked voice takes effect at once."""

    def __init__(self, parent: QWidget | None, person: Profile, language: str, manner: Manner) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{person.name}'s voice")
        self._folder, self._language, self._before, self._listed = person.folder, language, manner, list[str]()
        self._background = Background(self)
        self._background.failed.connect(self._fail)
        self.entries, self.rate, self.said = QListWidget(), QComboBox(), label(_ABOUT, "quiet")
        self.entries.setAccessibleName("Voice")
        self.rate.setAccessibleName("Rate")
        fill(self.rate, ((name, str(rate)) for rate, name in enumerate(_RATES, 1)), str(manner.rate))
        self.hear, self.add = button("&Hear it", self._hear), button("&Add a banked voice…", self._choose_file)
        self.remove, self.use = button("&Remove", self._remove), button("&Use this voice", self.accept, "primary")
        self.said.setMinimumHeight(3 * self.said.fontMetrics().lineSpacing())
        trying = row(label("Rate"), self.rate, self.hear, None)
        buttons = row(self.add, self.remove, None, button("Cancel", self.reject), self.use)
        self.setLayout(column((self.entries, 1), trying, self.said, buttons))
        self.resize(640, 480)
        self.entries.currentRowChanged.connect(lambda _: self._enable())
        self._busy = False
        self._list(manner.voice)

    @property
    def manner(self) -> Manner:
        """The voice and the rate that are selected."""
        at = self.entries.currentRow()
        voice = self._listed[at] if at >= 0 else self._before.voice
        return self._before._replace(voice=voice, rate=int(self.rate.currentData()))

    def bank(self, path: Path) -> None:
        """Check a Piper voice, copy it into the person's folder, and select it."""
        self._begin(f"Checking {path.name}…")
        self._background.call(lambda: piper_voices.bank(path, self._folder), self._banked)

    def _banked(self, path: Path) -> None:
        language = piper_voices.language_of(path)
        if language == self._language.partition("-")[0]:
            self._list(str(path), f"“{path.stem}” is added. Keep the original files somewhere safe as well.")
        else:
            self._list(self.manner.voice, f"“{path.stem}” is added, and is listed when the language is '{language}'.")

    def _choose_file(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "A banked voice", "", "Piper voices (*.onnx)")[0]:
            self.bank(Path(name))

    def _remove(self) -> None:
        path = Path(self.manner.voice)
        warning = f"Delete the voice “{path.stem}”? Without its original files it cannot be had again."
        if confirm(self, "Remove the voice", warning, "&Delete it"):
            self._background.call(lambda: piper_voices.remove(path), lambda _: self._list(STANDARD))

    def _hear(self) -> None:
        voice, rate, volume = self.manner
        language = self._language
        words = plain(". ".join(load_wording(language).phrases[:3]) or "1, 2, 3") + "."  # never a call for help
        self._begin(f"You should hear “{words}” in a moment.")
        self._background.call(
            lambda: open_engine(voice, language, lambda: volume, lambda: rate)(words),
            lambda _: self._end(f"It said “{words}”"),
        )

    def _list(self, chosen: str, note: str = _ABOUT) -> None:
        self._begin("Looking for voices…")
        self._background.call(self._voices, lambda found: self._show(found, chosen, note))

    def _voices(self) -> dict[str, str]:
        found = voices(self._language, self._folder)
        if self._language == "en" and piper_voices.is_installed():
            found.setdefault(PIPER, "Natural woman (fetches 64 MB from huggingface.co, once)")
        if (path := Path(self._before.voice)).suffix.lower() == ".onnx" and path.is_file():  # named in the settings
            found.setdefault(self._before.voice, path.stem)
        return found

    def _show(self, found: dict[str, str], chosen: str, note: str) -> None:
        self.entries.clear()
        self._listed = list(found)
        self.entries.addItems(name + " (banked)" * self._is_banked(voice) for voice, name in found.items())
        self.entries.setCurrentRow(self._listed.index(chosen if chosen in found else STANDARD))
        self._end(note)

    def _is_banked(self, voice: str) -> bool:
        return Path(voice).is_relative_to(self._folder)

    def _fail(self, error: Exception) -> None:
        is_explained = isinstance(error, SpellerError | OSError)
        self._end(str(error) if is_explained else f"That voice failed ({type(error).__name__}). Choose another.")

    def _begin(self, note: str) -> None:
        self._busy = True
        self.said.setText(note)
        self._enable()

    def _end(self, note: str) -> None:
        self._busy = False
        self.said.setText(note)
        self._enable()

    def _enable(self) -> None:
        self.hear.setEnabled(not self._busy)
        self.add.setEnabled(not self._busy)
        self.remove.setEnabled(not self._busy and self._is_banked(self.manner.voice))
