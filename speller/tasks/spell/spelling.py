"""Free spelling and copy spelling: one selection after another, each turned into text and speech."""

import random
from collections.abc import Callable

import numpy as np

from speller.decoding.behaviour import REST_CHANCE, Occasion, Search
from speller.decoding.intent import Terms
from speller.decoding.trial import Array
from speller.guardian.status import OwnCall
from speller.language.copying import Copy
from speller.language.editor import Editor, Outcome
from speller.language.hangul import decompose
from speller.language.paging import ASLEEP, CANCELLING, WAKING
from speller.language.prior import Keystroke, Prior
from speller.loop.pace import Pace
from speller.loop.presenting import select
from speller.loop.selector import Decision, Selector
from speller.loop.session import Session
from speller.loop.showing import Marker
from speller.tasks.calibrate.verdict import what_to_try
from speller.tasks.spell.announcements import MISSES_TO_ADVISE, SHOWN_TEXT, Announcer
from speller.tasks.spell.preferences import LivePreferences
from speller.tasks.spell.text_store import TextStore
from stimuli.layout import ANSWERS, BLANK, MAIN

_IDLE_PAGES: dict[str, Occasion] = {ASLEEP: "asleep", WAKING: "asleep", CANCELLING: "asleep", ANSWERS: "answers"}
_MISSED_S = 0.6  # long enough to see that an attempt gave nothing
_ANSWERED_S = 2.5  # to look away from an answer before it could be given again
_SECOND_STEP_ATTEMPTS = 3
_AT_HAND = ("HELP", "BACKSPACE")
_CALL_OF: dict[str, OwnCall] = {"HELP": "emergency", "COME_HERE": "gentle"}
_CALLED_BY = {kind: name for name, kind in _CALL_OF.items()}
_NOTHING = 1e-3  # log odds
_ERASABLE = 50  # how many keys back an erase still unlearns


class Spelling:
    """Runs one selection after another, and turns each into text, speech or a call."""

    def __init__(
        self,
        session: Session,
        selector: Selector,
        editor: Editor,
        text_store: TextStore,
        announcer: Announcer,
        preferences: LivePreferences,
    ) -> None:
        self.editor, self.pace = editor, Pace(session.keyboard.guessed_search_s)
        self.on_decision: list[Callable[[Marker], None]] = []
        self._session, self._selector, self._text_store = session, selector, text_store
        self._announcer, self._preferences, self._prior = (
            announcer,
            preferences,
            Prior(session.settings.prediction.prior),
        )
        self._rng = random.Random(None if session.rig.real_time else 0)
        self._typed: list[tuple[int, int]] = []  # selection number, and the text's keystrokes after it
        self._copy: Copy | None = None
        self._heard, self._has_typed = "", False
        self._shown_s: float | None = None  # when the present keyboard came up; None until it has
        self._tried = False  # whether a try on it has given nothing
        session.listeners.notices.insert(0, lambda: text_store.notice)
        session.listeners.notices.append(lambda: what_to_try(session.settings) if self._stuck else "")

    def copy(self, copy: Copy, most_selections: float = float("inf")) -> None:
        """Have the person copy a text, in at most so many selections."""
        self._copy, self._typed, keys, selections = copy, [], 0, 0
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
        plan = session.keyboard.plan_among(editor.labels, self._rng)
        self._watch_keys()
        at_hand = [key for key, name in enumerate(editor.names) if name in _AT_HAND]
        steering = session.keyboard.steering(plan, selector.taught, bool(self._misses), at_hand)
        plan = (steering and steering(None, 0.0, prior * (1 - rest))) or plan
        session.wait(shown_s + self._pause_s - session.rig.now())
        session.await_quiet()
        session.show(chosen=None, missed=False)
        forced = session.settings.decoding.forced and not self._asleep
        terms = self._terms(prior, rest, self._shown_s)
        selector.begin(terms, forced)
        name = None if target is None else session.keyboard.layout.keys[target]
        asked = terms._asdict() | {"prior": prior.tolist(), "target": name, "forced": forced}
        decision = select(session, selector, plan, asked | {"pause_s": round(self._pause_s, 3)}, steering)
        self.pace.note(None if terms.search and decision.key == terms.search.from_key else decision.search_s)
        session.guarding.note_selection(bool(np.abs(decision.log_odds[lit]).max() > _NOTHING))
        self._act(decision, target)
        return decision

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
        settings, shown_s = self._session.settings, self._shown_s
        if self._copy or self._asleep or settings.replica or not settings.sleep_after_s or shown_s is None:
            return False
        return self._session.rig.now() >= shown_s + settings.sleep_after_s

    @property
    def _stuck(self) -> bool:
        return self._misses >= MISSES_TO_ADVISE and self.editor.page not in _IDLE_PAGES

    @property
    def _pause_s(self) -> float:
        own_s = self.pace.pause_s if self._selector.follows_gaze and not self._misses else 0.0
        least_s = _MISSED_S if self._misses else _ANSWERED_S if self.editor.page == ANSWERS else 0.0
        return max(self._preferences.pause_factor * max(self._session.settings.pause_s, own_s), least_s)

    def _catch_up(self) -> None:
        """Catch up with the call, the switch, and the operator's message, which is what the partner has said."""
        session, editor = self._session, self.editor
        editor.calling = _CALLED_BY.get(session.guarding.own_call, "")
        if editor.page == CANCELLING and not editor.calling:
            self._turn_to(editor.layout.start)
        if session.guarding.take_press():
            self._obey_switch()
        if session.message != self._heard:
            self._heard = session.message
            if self._heard:
                editor.hear(self._heard)
                self._start_afresh()

    def _obey_switch(self) -> None:
        """It wakes, or leaves a page, or else takes the last change back."""
        editor, before = self.editor, self.editor.text
        name = "WAKE" if self._asleep else "UNDO" if editor.page == MAIN else "BACK"
        self._announcer.note_choice(editor, None)
        outcome = editor.press(name)
        self._turn_to(editor.layout.start if name == "WAKE" else MAIN)
        self._has_typed = True  # whoever presses is awake
        self._keep(before)
        self._session.mark({"event": "switch", "name": name, "text": editor.text[-SHOWN_TEXT:]})
        self._prior = Prior(self._session.settings.prediction.prior)
        self._follow_up(outcome, before)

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
        return Terms(prior, rest, search, continues=self._tried and not self._copy, cued=bool(self._copy))

    def _watch_keys(self) -> None:
        editor, shown = self.editor, {"said": self._announcer.said, "pause_s": self._pause_s}
        keys = {"labels": editor.labels, "wide": editor.paging.is_menu, "text": editor.text[-SHOWN_TEXT:]}
        self._session.watch({"event": "keys", **keys, **shown})

    def _act(self, decision: Decision, target: int | None) -> None:
        editor, before, page = self.editor, self.editor.text, self.editor.page
        name = None if decision.key is None else editor.names[decision.key]
        self._announcer.note_choice(editor, decision.key)
        outcome = editor.press(name) if name else None
        self._keep(before)
        self._session.show(text=editor.message[-SHOWN_TEXT:], chosen=None)
        self._report(decision, name, target)
        if decision.key is None or outcome is None:
            self._tried = True
            self._after_miss()
            return
        self._has_typed = True
        self._start_afresh()
        self._prior.note_key(
            Keystroke(before, page, decision.key, decision.log_odds), editor.text, outcome.name, decision.confidence
        )
        self._follow_up(outcome, before)

    def _keep(self, before: str) -> None:
        text_store, known = self._text_store, self._text_store.notice
        text_store.save(self.editor.text) if self.editor.text != before else text_store.retry()
        if text_store.notice not in ("", known):
            self._session.prompt(self._session.wording.warned(text_store.notice))

    def _follow_up(self, outcome: Outcome, before: str) -> None:
        session, editor = self._session, self.editor
        if outcome.name in _CALL_OF and outcome.name != editor.calling:
            session.guarding.call(_CALL_OF[outcome.name], self._text_store.quotable(editor.message))
        if outcome.name == "CANCEL_CALL":
            session.guarding.cancel()
            self._announcer.announce(session.wording.says["cancelled"])
        elif editor.page != WAKING and not self._preferences.grant(outcome, editor):
            self._announcer.speak(outcome, editor.text != before)
        if editor.text != before:
            self._text_store.pass_on(before, editor.text, outcome.restored)
            self._unlearn_erased(before)

    def _report(self, decision: Decision, name: str | None, target: int | None) -> None:
        keys = self._session.keyboard.layout.keys
        marker = {
            "event": "decision",
            "key": None if decision.key is None else keys[decision.key],
            "name": name,
            "target": None if target is None else keys[target],
            "confidence": round(decision.confidence, 4),
            "seconds": decision.seconds,
            "text": self.editor.text[-SHOWN_TEXT:],
        }
        self._session.mark(marker)
        self._session.watch(marker)
        for listener in self.on_decision:
            listener(marker)

    def _after_miss(self) -> None:
        """Advice is spoken only once, and only to somebody who has yet to type: the others are more likely resting."""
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

    def _unlearn_erased(self, before: str) -> None:
        length = len(decompose(self.editor.text))
        if length > len(decompose(before)):
            self._typed = [*self._typed[-_ERASABLE:], (self._selector.number - 1, length)]
        while self._typed and self._typed[-1][1] > length:
            number = self._typed.pop()[0]
            self._selector.unlearn(number)
            self._session.mark({"event": "unlearn", "number": number})
