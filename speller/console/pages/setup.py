"""Step 3: the keyboard and its settings, and for flicker each key's frequency."""

import random
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QFormLayout, QProgressBar, QSlider

from speller.console.frequency_editor import FrequencyEditor
from speller.console.jobs import Command
from speller.console.keyboard_view import KeyboardView
from speller.console.pages.page import RunPage
from speller.console.state import State
from speller.console.widgets import button, column, confirm, fill, label, panel, row
from speller.home import config_files
from speller.language.neural.fetching import question
from speller.loop.keyboard import Keyboard
from speller.settings.files import languages, load_settings
from speller.tasks.screening.planner import Planner
from speller.tasks.spell.forecasting import model_folder, wants_model
from speller.tasks.spell.writer import Writer
from stimuli.errors import SpellerError

_LANGUAGES = {"en": "English", "ko": "Korean"}
_VOICES = [("System voice", "system"), ("Piper (English; an extra)", "piper")]
_CONFIDENCES = [
    ("Balanced, as the keyboard has it", ""),
    ("Fastest: 85% sure", "0.85"),
    ("Faster: 90% sure", "0.9"),
    ("Fast: 95% sure", "0.95"),
    ("Careful: 99% sure", "0.99"),
]


class SetupPage(RunPage):
    title = "Set up"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.preset, self.language, self.voice, self.confidence = QComboBox(), QComboBox(), QComboBox(), QComboBox()
        self.contrast, self.preview, self._progress = QSlider(Qt.Orientation.Horizontal), KeyboardView(), QProgressBar()
        self.contrast.setRange(5, 100)
        self.contrast.setTracking(False)
        self.contrast.valueChanged.connect(self._choose)
        self.preset.setMinimumContentsLength(24)
        self.preset.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for combo in (self.preset, self.language, self.voice, self.confidence):
            combo.activated.connect(self._choose)
        self.editor, self._said = FrequencyEditor(self.preview, self._screen), label()
        self.editor.edited.connect(self.changed)
        self.primary = button("Continue", self.advanced.emit, "primary")
        form = QFormLayout()
        form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        names = ("Paradigm", "Language", "Voice", "Speed against accuracy", "Flicker contrast")
        for name, widget in zip(names, (self.preset, self.language, self.voice, self.confidence, self.contrast)):
            form.addRow(name, widget)
        self.fetch, self._fetching = button("Get better suggestions…", self._fetch), Command(self)
        self._fetching.update.connect(lambda update: self.fetch.setText(f"Fetching: {update['megabytes']} MB"))
        self._fetching.ended.connect(self._fetched)
        self._form = panel(column(form, self.fetch, self._said, None))
        self._form.setFixedWidth(290)
        keyboard = column(label("Preview. Nothing flashes here.", "quiet"), (self.preview, 1), self.editor)
        self.setLayout(
            column(
                (row(self._form, (keyboard, 1)), 1),
                self._progress,
                row((self.health, 1), self.pause, self.stop, self.primary),
            )
        )
        self.show_running(False)

    def lacks(self) -> str:
        return self.state.lacks_signal()

    def enter(self) -> None:
        titles = _preset_titles()
        if self.state.config not in titles:
            self.state.choose({})
        settings = self.state.settings
        fill(self.preset, [(title, name) for name, title in titles.items()], self.state.config)
        fill(
            self.language,
            [(_LANGUAGES.get(code, code), code) for code in languages(settings.layout)],
            settings.language,
        )
        fill(self.voice, _VOICES, settings.speech.voice)
        fill(self.confidence, _CONFIDENCES, self.state.choices.get("decoding.confidence", ""))
        self.confidence.setEnabled(settings.decoding.stop == "posterior")
        self.contrast.blockSignals(True)
        self.contrast.setValue(round(100 * settings.flicker.contrast))
        self.contrast.blockSignals(False)
        keyboard = self.state.keyboard
        self.contrast.setEnabled(keyboard.plan(random.Random(), calibrating=True).flickers and not keyboard.on_board)
        self.fetch.setVisible(wants_model(settings) and not model_folder(settings))
        self._show_keyboard(keyboard)

    def show_running(self, running: bool) -> None:
        super().show_running(running)
        self._form.setEnabled(not running)
        self.editor.setEnabled(not running)
        self._progress.setVisible(running)
        self._progress.setTextVisible(False)

    def take(self, update: dict[str, Any]) -> None:
        if update["event"] == "progress":
            self._progress.setRange(0, update["total"])
            self._progress.setValue(update["done"])
        elif update["event"] == "result":
            self._said.setText(update["text"])
            self.enter()

    def _show_keyboard(self, keyboard: Keyboard) -> None:
        settings = keyboard.settings
        plain = Keyboard(settings.changed({"prediction": {"prior": False, "suggestions": False}}), keyboard.layout)
        labels = [text or "word" for text in Writer(plain).editor(None).labels]
        self.preview.set_keys(keyboard.layout, labels)
        self.preview.set_marks(None)
        self.editor.edit(Planner(self.state.person, self.state.settings) if keyboard.tunable else None, labels)
        self.problem.emit(
            " ".join(each.message for each in keyboard.conflicts(bool(self.state.person.facts.risky_allowed))[:2])
        )

    def _choose(self) -> None:
        config, language = self.preset.currentData(), self.language.currentData()
        self.state.choose(
            {
                "config": config,
                "language": language if language in languages(load_settings(config).layout) else "en",
                "speech.voice": self.voice.currentData(),
                "decoding.confidence": self.confidence.currentData(),
                "flicker.contrast": str(self.contrast.value() / 100),
            }
        )
        self.enter()
        self.changed.emit()

    def _fetch(self) -> None:
        if confirm(self, "Language model", question(self.state.settings.prediction.model), "&Fetch it"):
            self.fetch.setEnabled(False)
            self._fetching.start(["model", "--yes", f"--config={self.state.config}", "--from-console"])

    def _fetched(self, error: str) -> None:
        self.fetch.setText("Get better suggestions…")
        self.fetch.setEnabled(True)
        self.fetch.setVisible(bool(error))
        self._said.setText(error or "The language model is here, and serves from the next run on.")

    def _screen(self, short: bool) -> None:
        self.start(["frequencies", "screen", *(["--short"] if short else [])])


def _preset_titles() -> dict[str, str]:
    """The everyday ones first. A user's file that does not load is left out; `speller presets` says why."""
    titles: dict[str, str] = {}
    for name in sorted(config_files("presets"), key=lambda name: (name.endswith("-paper"), name)):
        try:
            title = load_settings(name).title
        except SpellerError:
            continue
        titles[name] = title if title and title not in titles.values() else name
    return titles
