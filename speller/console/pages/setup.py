"""Step 3: the keyboard and its settings, and for flicker each key's frequency."""

import random
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QProgressBar, QTabWidget, QWidget

from speller.console import dials
from speller.console.aids import AidsForm
from speller.console.call_dialog import play_briefly
from speller.console.frequency_editor import FrequencyEditor
from speller.console.jobs import Background, Command
from speller.console.keyboard_view import KeyboardView
from speller.console.pages.page import RunPage
from speller.console.state import State
from speller.console.suit_dialog import SuitDialog
from speller.console.voice_dialog import VoiceDialog
from speller.console.widgets import button, column, confirm, fill, label, panel, row
from speller.feedback.engines import open_engine
from speller.home import config_files
from speller.language.neural.fetching import question
from speller.loop.keyboard import Keyboard
from speller.settings.files import languages, load_keyboard, load_settings, load_wording
from speller.tasks.screening.planner import Planner
from speller.tasks.spell.forecasting import model_folder, wants_model
from speller.tasks.spell.languages import own_name
from speller.tasks.spell.writer import Writer
from stimuli.errors import SpellerError

_LASTING = dials.names_in(*dials.PERSONAL.values()) | {"language", "output.keystrokes", "output.clipboard"}
_LASTING |= {"switch.hold_s", "call.notify", "call.heartbeat", "call.words", "recordings.daily_gb"}
_LASTING |= dials.names_in(*dials.EYES.values()) | {"speech.voice", "prediction.listen", "computer.shortcuts"}


class SetupPage(RunPage):
    """The page that chooses and previews the keyboard, and runs the screening and the keyboard check."""

    title = "Set up"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.preset, self.language, self.advice, self.said = QComboBox(), QComboBox(), label(role="quiet"), label()
        self.preset.setMaxVisibleItems(24)
        self.preset.activated.connect(lambda: self._choose_keyboard(self.preset.currentData()))
        self.language.activated.connect(lambda: self._choose({"language": self.language.currentData()}))
        self.pace, self.personal = dials.DialForm(self._choose), dials.DialForm(self._choose)
        self.aids = AidsForm(state, self._choose)
        self.aids.news.connect(self.said.setText)
        self.preview, self._progress = KeyboardView(), QProgressBar()
        self.editor = FrequencyEditor(self.preview, self._screen)
        self.editor.edited.connect(self.changed)
        self.editor.edited.connect(self.said.clear)
        self.editor.dropped.connect(self.problem)
        self.fetch, self._fetching = button("Get better suggestions…", self._fetch), Command(self)
        self._fetching.update.connect(lambda update: self.fetch.setText(f"Fetching: {update['megabytes']} MB"))
        self._fetching.ended.connect(self._fetched)
        self.test, self._background = button("Test voice and alarm", self._test_voice), Background(self)
        self._background.failed.connect(self.problem)
        self.suit = button("Which one suits this person?…", self._suit)
        self.primary = button("Continue", self.advanced.emit, "primary")
        self._lay_out()
        self.show_running(False)

    def lacks(self) -> str:
        return self.state.lacks_signal()

    def enter(self) -> None:
        try:
            keyboard = self.state.keyboard
        except SpellerError as error:
            self.state.choose({name: "" for name in self.state.choices if not name.startswith(("call.", "switch."))})
            self.said.setText(f"The earlier set-up no longer works, so this is the usual one. {error}")
            keyboard = self.state.keyboard
        settings = keyboard.settings
        self._list_presets(settings.title)
        self.advice.setText(settings.advice)
        fill(self.language, [(own_name(code), code) for code in languages(settings.layout)], settings.language)
        own = dict(keyboard.dials) | (dials.CONFIDENCE if settings.decoding.stop == "posterior" else {})
        flickers = keyboard.plan(random.Random(), calibrating=True).flickers and not keyboard.on_board
        self.pace.offer(dials.PACE | own | (dials.CONTRAST if flickers else {}), self.state.choices)
        self.personal.offer(dials.PERSONAL, self.state.choices)
        self.aids.refresh()
        self.fetch.setVisible(wants_model(settings) and not model_folder(settings))
        self._show_keyboard(keyboard)

    def leave(self) -> None:
        self.editor.settle()

    def forget(self) -> None:
        self.said.clear()

    def show_running(self, running: bool) -> None:
        self._form.hide()  # with both it and the signal, even for a moment, the window outgrows a laptop's screen
        super().show_running(running)
        self._form.setVisible(not running)
        self.editor.setEnabled(not running)
        self._progress.setVisible(running)
        self._progress.setTextVisible(False)

    def take(self, update: dict[str, Any]) -> None:
        if update["event"] == "progress":
            self._progress.setRange(0, update["total"])
            self._progress.setValue(update["done"])
        elif update["event"] == "result":
            if update.get("recommended"):
                self._choose_keyboard(update["recommended"], afresh=True)
                self._choose(update["settings"])
            self.enter()
            self.said.setText(update["text"])

    def _lay_out(self) -> None:
        self._form = QTabWidget()
        chooser = [self.preset, self.advice, self.suit, label("Language"), self.language, self.fetch]
        person = [self.personal, button("Their voice…", self._choose_voice), self.test]
        tabs: dict[str, Sequence[QWidget]] = {"Keyboard": chooser, "Pace": [self.pace], "Person": person}
        for title, parts in (tabs | {"Aids": [self.aids]}).items():
            self._form.addTab(tab := panel(column(*parts, None)), title)
            tab.setContentsMargins(10, 12, 10, 6)
        self._form.setFixedWidth(360)
        keyboard = column(label("Preview. Nothing flashes here.", "quiet"), (self.preview, 1), self.editor)
        buttons = row((self.health, 1), self.pause, self.stop, self.primary)
        self.setLayout(column((row(self._form, (keyboard, 1), self.signal), 1), self.said, self._progress, buttons))

    def _list_presets(self, title: str) -> None:
        """List the presets under two headings. A file of the person's own stays in the list, as `title`."""
        everyday, replicas = _preset_titles()
        if self.state.config not in everyday | replicas:
            everyday[self.state.config] = f"{title} (own file)"
        listed = [("EVERYDAY", ""), *map(_as_item, everyday.items()), ("REPLICAS OF PAPERS", "")]
        fill(self.preset, [*listed, *map(_as_item, replicas.items())], self.state.config)
        (bold := self.preset.font()).setBold(True)
        for heading in (0, len(listed) - 1):
            self.preset.setItemData(heading, bold, Qt.ItemDataRole.FontRole)
            self.preset.setItemData(heading, 0, Qt.ItemDataRole.UserRole - 1)  # its flags: it cannot be chosen

    def _show_keyboard(self, keyboard: Keyboard) -> None:
        settings = keyboard.settings
        plain = Keyboard(settings.changed({"prediction": {"prior": False, "suggestions": False}}), keyboard.layout)
        editor = Writer(plain).editor(None)
        labels = [editor.label(name) or "word" for name in keyboard.layout.keys]
        self.preview.set_keys(keyboard.layout, labels)
        self.preview.set_marks(None)
        self.editor.edit(Planner(self.state.person, self.state.settings) if keyboard.tunable else None, labels)
        self.problem.emit(
            " ".join(each.message for each in keyboard.conflicts(bool(self.state.person.facts.risky_allowed))[:2])
        )

    def _choose_keyboard(self, config: str, afresh: bool = False) -> None:
        """Choose a keyboard, and drop what was adjusted for the last one.

        With `afresh`, drop it even if the keyboard stays the same, since it was tried without those adjustments.
        """
        if afresh or config != self.state.config:
            kept = _LASTING - ({"language"} if self.language.currentData() not in _languages_of(config) else set())
            self._choose(dict.fromkeys(set(self.state.choices) - kept, "") | {"config": config})

    def _choose(self, choices: dict[str, str]) -> None:
        before = dict.fromkeys(choices, "") | self.state.choices
        self.editor.settle()
        self.said.clear()  # what was said of the calibration may no longer hold
        self.state.choose(choices)
        try:
            load_keyboard(self.state.settings)
        except SpellerError:
            self.state.choose(before)
            self.enter()
            raise
        self.enter()
        self.changed.emit()

    def _choose_voice(self) -> None:
        if (dialog := VoiceDialog(self, self.state.person, self.state.language, self.state.manner)).exec():
            with self.state.person.editing() as facts:
                facts.preferences.voice, facts.preferences.rate = dialog.manner.voice, dialog.manner.rate

    def _test_voice(self) -> None:
        settings, (voice, rate, volume) = self.state.settings, self.state.manner
        words = load_wording(settings.language).says["help"]
        self.said.setText(f"You should hear “{words}”, and then the alarm. Check that it carries to the next room.")
        self._background.call(
            lambda: open_engine(voice, settings.language, lambda: volume, lambda: rate)(words), self._test_alarm
        )

    def _test_alarm(self, _: None) -> None:
        play_briefly("emergency")

    def _fetch(self) -> None:
        if confirm(self, "Language model", question(self.state.settings.prediction.model), "&Fetch it"):
            self.fetch.setEnabled(False)
            self._fetching.start(["model", "--yes", f"--config={self.state.config}", "--from-console"])

    def _fetched(self, error: str) -> None:
        self.fetch.setText("Get better suggestions…")
        self.fetch.setEnabled(True)
        self.fetch.setVisible(bool(error))
        self.said.setText(error or "The language model is here, and serves from the next run on.")

    def _suit(self) -> None:
        if (dialog := SuitDialog(self, self.state.person.name)).exec():
            self.said.clear()
            self.start([*dialog.arguments, *self.state.arguments(_LASTING)], light=dialog.sight != "none")

    def _screen(self, short: bool) -> None:
        self.editor.settle()
        self.start(["frequencies", "screen", *["--short"] * short, *self.state.arguments()])


def _preset_titles() -> tuple[dict[str, str], dict[str, str]]:
    """Return the titles of the everyday presets and of the replicas, each by name.

    A user's file that does not load is left out; `speller presets` says why.
    """
    titles: tuple[dict[str, str], dict[str, str]] = {}, {}
    for name in config_files("presets"):
        with suppress(SpellerError):
            settings = load_settings(name)
            own = titles[settings.replica]
            own[name] = settings.title if settings.title and settings.title not in own.values() else name
    return titles


def _as_item(preset: tuple[str, str]) -> tuple[str, str]:
    return preset[1], preset[0]


def _languages_of(config: str) -> list[str]:
    return languages(load_settings(config).layout)
