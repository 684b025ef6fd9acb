"""Free spelling and copy spelling: one selection after another, each turned into text and speech."""

import random
from collections.abc import Callable, Sequence

import numpy as np

from speller.decoding.behaviour import REST_CHANCE, Occasion, Search
from speller.decoding.intent import Terms
from speller.decoding.trial import Array
from speller.language.copying import Copy
from speller.language.editor import Editor
from speller.language.paging import ASLEEP, CANCELLING, WAKING
from speller.language.prior import Keystroke, Prior
from speller.loop.eye_tracking import EyeTracking
from speller.loop.keyboard import Steering
from speller.loop.markers import SHOWN_TEXT
from speller.loop.pace import Pace
from speller.loop.presenting import select
from speller.loop.selector import Decision, Selector
from speller.loop.session import Session
from speller.loop.showing import Marker
from speller.tasks.calibrate.verdict import what_to_try
from speller.tasks.spell.announcements import MISSES_TO_ADVISE, Announcer
from speller.tasks.spell.desk import Desk, Tool
from speller.tasks.spell.key_effects import KeyEffects
from speller.tasks.spell.preferences import LivePreferences
from stimuli.geometry import keys_beside
from stimuli.layout import ANSWERS, BLANK, MAIN
from stimuli.plans import Plan

_IDLE_PAGES: dict[str, Occasion] = {ASLEEP: "asleep", WAKING: "asleep", CANCELLING: "asleep", ANSWERS: "answers"}
_MISSED_S = 0.6  # long enough to see that an attempt gave nothing
_ANSWERED_S = 2.5  # to look away from an answer before it could be given again
_SECOND_STEP_ATTEMPTS = 3
_AT_HAND = ("HELP", "BACKSPACE")
_NOTHING = 1e-3  # log odds


class Spelling:
    """Runs one selection after another, and hands each key to `KeyEffects`."""

    def __init__(
        self,
        session: Session,
        selector: Selector,
        desk: Desk,
        announcer: Announcer,
        preferences: LivePreferences,
        tools: Sequence[Tool] = (),
    ) -> None:
        self.desk, self.pace = desk, Pace(session.keyboard.guessed_search_s)
        self.on_decision: list[Callable[[Marker], None]] = []
        self._session, self._selector, self._announcer, self._preferences = session, selector, announcer, preferences
        self._prior, self._tracking = Prior(session.settings.prediction.prior), EyeTracking(session)
        self._effects = KeyEffects(session, desk, announcer, [preferences, *tools], self._unlearn)
        self._rng = random.Random(None if session.rig.real_time else 0)
        self._copy: Copy | None = None
        self._has_typed, self._active_s = False, session.rig.now()
        self._shown_s: float | None = None  # when the present keyboard came up; None until it has
        self._tried = False  # whether a try on it has given nothing
        session.listeners.notices.append(lambda: what_to_try(session.settings) if self._stuck else "")

    @property
    def editor(self) -> Editor:
        """The editor that the keys write to."""
        return self.desk.editor

    def copy(self, copy: Copy, most_selections: float = float("inf")) -> None:
        """Have the person copy a text, in at most so many selections."""
        self._copy, keys, selections = copy, 0, 0
        self._start_afresh()
        while selections < most_selections and (target := copy.next_key(self.editor, keys)) is not None:
            keys += self._session.insist(lambda: self._selection(target)).key is not None
            selections += 1

    def spell(self) -> None:
        """Let the person spell freely, until the operator ends the run."""
        self._session.guarding.open_keyboard()
        while True:
            self._session.insist(lambda: self._selection(None))

    def _selection(self, target: int | None) -> Decision:
        session, editor, selector = self._session, self.editor, self._selector
        self._catch_up()
        session.rest_if_due()
        self._announcer.offer(editor, self._misses, self._copy.text if self._copy else "", target)
        shown_s = session.rig.now()
        if target is not None:
            session.rig.stand_in.look(target)
        self._shown_s = shown_s if self._shown_s is None else self._shown_s
        prior, rest = self._prior.over(editor).round(6), REST_CHANCE[self._occasion]
        lit = [key for key, name in enumerate(editor.names) if name != BLANK]
        plan, steering = self._plan(prior * (1 - rest))
        self._watch_keys()
        if editor.predictor:
            editor.predictor.think_ahead()
        session.wait(shown_s + self._pause_s - session.rig.now())
        session.await_quiet()
        session.show(chosen=None, missed=False)
        forced = session.settings.decoding.forced and not self._asleep
        terms = self._terms(prior, rest, self._shown_s)
        selector.begin(terms, forced, self._tracking.begin(self._shown_s))
        name = None if target is None else session.keyboard.layout.keys[target]
        asked = terms._asdict() | {"prior": prior.tolist(), "target": name, "forced": forced}
        decision = select(session, selector, plan, asked | {"pause_s": round(self._pause_s, 3)}, steering)
        self.pace.note(None if terms.search and decision.key == terms.search.from_key else decision.search_s)
        session.guarding.note_selection(bool(np.abs(decision.log_odds[lit]).max() > _NOTHING))
        self._act(decision, target)
        return decision

    def _plan(self, chances: Array) -> tuple[Plan, Steering | None]:
        """Return the coming stimuli. They are not steered for a password, since they would point to its keys."""
        keyboard, editor = self._session.keyboard, self.editor
        plan = keyboard.plan_among(editor.labels, self._rng)
        at_hand = [key for key, name in enumerate(editor.names) if name in _AT_HAND]
        may_be_resting = bool(self._misses) or not (self._selector.has_labels or self._copy)
        steering = keyboard.steering(plan, self._selector.taught, may_be_resting, at_hand)
        return (plan, None) if editor.is_secret or not steering else (steering(None, 0.0, chances) or plan, steering)

    @property
    def _asleep(self) -> bool:
        return self.editor.page in (ASLEEP, WAKING)

    @property
    def _misses(self) -> int:
        """How many tries in a row have given nothing on the present keyboard."""
        return self._selector.misses if self._tried else 0

    @property
    def _is_idle(self) -> bool:
        """Whether nothing has been chosen for so long that the keyboard should go to sleep by itself."""
        settings = self._session.settings
        if self._copy or self._asleep or settings.replica or not settings.sleep_after_s:
            return False
        return self._session.rig.now() >= self._active_s + settings.sleep_after_s

    @property
    def _stuck(self) -> bool:
        return self._misses >= MISSES_TO_ADVISE and self.editor.page not in _IDLE_PAGES

    @property
    def _pause_s(self) -> float:
        own_s = self.pace.pause_s if self._selector.follows_gaze and not self._misses else 0.0
        least_s = _MISSED_S if self._misses else _ANSWERED_S if self.editor.page == ANSWERS else 0.0
        return max(self._preferences.pause_factor * max(self._session.settings.pause_s, own_s), least_s)

    def _catch_up(self) -> None:
        """Catch up with the call, the switch, the partner and other programs."""
        editor = self.editor
        labels = editor.labels if self._tried else None
        if self._session.guarding.take_press():
            self._obey_switch()
        if self._effects.catch_up() and labels not in (None, editor.labels):
            self._has_typed = False  # they were not typing, and the news is no sign that they will
            self._start_afresh()
        if editor.page == CANCELLING and not editor.calling:
            self._turn_to(editor.layout.start)

    def _obey_switch(self) -> None:
        """Act on a press of the switch: wake, or leave a page, or else take the last change back."""
        editor = self.editor
        name = "WAKE" if self._asleep else "UNDO" if editor.page == MAIN else "BACK"
        self._announcer.note_choice(editor, None)
        outcome = self._effects.press(name)
        self._turn_to(editor.layout.start if name == "WAKE" else MAIN)
        self._has_typed, self._active_s = True, self._session.rig.now()  # whoever presses is awake
        self._session.mark({"event": "switch", "name": name, "text": editor.text[-SHOWN_TEXT:]})
        self._prior = Prior(self._session.settings.prediction.prior)
        self._effects.follow_up(outcome, self._selector.number - 1)

    def _turn_to(self, page: str) -> None:
        self.editor.paging.open(page)
        self._start_afresh()

    def _start_afresh(self) -> None:
        """Begin a new search, since the keyboard has changed."""
        self._shown_s, self._tried = None, False

    @property
    def _occasion(self) -> Occasion:
        if self._copy:
            return "forced" if self._session.settings.decoding.forced else "cued"
        return _IDLE_PAGES.get(self.editor.page, "key" if self._has_typed else "start")

    def _terms(self, prior: Array, rest: float, shown_s: float) -> Terms:
        """Return the terms of the coming try, rounded as they are recorded, so that a replay decides the same."""
        gazed = self._announcer.gazed_key
        elapsed_s = round(self._session.rig.now() - shown_s, 3)
        search = Search(round(self.pace.usual_s, 3), elapsed_s, gazed if gazed is not None and prior[gazed] else None)
        session = self._session
        beside = keys_beside(session.shown, *session.rig.screen.size) if session.keyboard.sight == "keys" else None
        return Terms(prior, rest, search, self._tried and not self._copy, bool(self._copy), beside)

    def _watch_keys(self) -> None:
        editor, shown = self.editor, {"said": self._announcer.said, "pause_s": self._pause_s}
        keys = {"labels": editor.labels, "wide": editor.paging.is_menu, "text": editor.text[-SHOWN_TEXT:]}
        self._session.watch({"event": "keys", **keys, **shown})

    def _act(self, decision: Decision, target: int | None) -> None:
        editor, before, page = self.editor, self.editor.text, self.editor.page
        name = None if decision.key is None else editor.names[decision.key]
        self._announcer.note_choice(editor, decision.key)
        self._preferences.note_try(name is not None, self._selector.misses)
        outcome = self._effects.press(name) if name else None
        self._announcer.show_text(editor)
        if not editor.is_secret:
            self._report(decision, name, target)
        if decision.key is None or outcome is None:
            self._tried = True
            self._after_miss()
            return
        self._has_typed, self._active_s = True, self._session.rig.now()
        self._start_afresh()
        if outcome.name == "BACKSPACE" and outcome.restored:
            self.pace.note_haste()
        if not editor.is_secret:
            stroke = Keystroke(before, page, decision.key, decision.log_odds)
            self._prior.note_key(stroke, editor.text, outcome.name, decision.confidence)
            self._tracking.keep(self._selector.number - 1, decision.key)
        self._effects.follow_up(outcome, self._selector.number - 1)

    def _report(self, decision: Decision, name: str | None, target: int | None) -> None:
        keys = self._session.keyboard.layout.keys
        marker: Marker = {
            "event": "decision",
            "key": None if decision.key is None else keys[decision.key],
            "name": name,
            "target": None if target is None else keys[target],
            "confidence": round(decision.confidence, 4),
            "seconds": decision.seconds,
            "text": self.editor.text[-SHOWN_TEXT:],
        }
        marker |= self._tracking.recorded
        self._session.mark(marker)
        self._session.watch(marker)
        for listener in self.on_decision:
            listener(marker)

    def _after_miss(self) -> None:
        """Go back, fall asleep or give advice, after a try that gave nothing.

        Advice is spoken only once, and only to somebody who has yet to type: the others are more likely resting.
        """
        says, misses = self._session.wording.says, self._misses
        if self.editor.page == WAKING and misses >= _SECOND_STEP_ATTEMPTS:
            self._turn_to(ASLEEP)
            self._announcer.announce(says["dozed"])
        elif self.editor.page == CANCELLING and misses >= _SECOND_STEP_ATTEMPTS:
            self._turn_to(self.editor.layout.start)
        elif self._is_idle:
            self._turn_to(ASLEEP)
        elif self._stuck and misses == self._selector.number == MISSES_TO_ADVISE:
            self._session.voice.say(says["stuck"])
        elif misses == 1 and self.editor.page not in _IDLE_PAGES:
            self._session.prompt(says["not_yet"])

    def _unlearn(self, number: int) -> None:
        self._selector.unlearn(number)
        self._tracking.unlearn(number)
        self._session.mark({"event": "unlearn", "number": number})
