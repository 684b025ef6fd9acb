"""Free spelling and copy spelling: one selection after another, each turned into text and speech."""

import random
from collections.abc import Callable

import numpy as np

from speller.decoding.trial import Array
from speller.guardian.status import OwnCall
from speller.language.copying import Copy
from speller.language.editor import ERASERS, Editor, Outcome
from speller.language.paging import ASLEEP, CANCELLING, WAKING
from speller.language.prior import Prior
from speller.language.words import strokes
from speller.loop.attention import REST_IDLE, Attention
from speller.loop.presenting import rest_if_due, select
from speller.loop.selector import Decision, Selector
from speller.loop.session import Session
from speller.loop.showing import Marker
from speller.tasks.calibrate.verdict import what_to_try
from speller.tasks.spell.keeper import Keeper
from speller.tasks.spell.telling import MISSES_TO_ADVISE, SHOWN_TEXT, Teller
from speller.tasks.spell.wishes import Wishes
from stimuli.layout import ANSWERS, BLANK, MAIN

REST_COPYING = 0.1  # at most: the prior that somebody who is asked to copy looks at no key
_LEAST_REST = {ASLEEP: REST_IDLE, WAKING: REST_IDLE, CANCELLING: REST_IDLE, ANSWERS: 0.9}  # by page
_MISSED_S = 0.6  # long enough to see that an attempt gave nothing
_ANSWERED_S = 2.5  # to look away from an answer before it could be given again
_SECOND_STEP_ATTEMPTS = 3
_AT_HAND = ("HELP", "BACKSPACE")
_CALL_OF: dict[str, OwnCall] = {"HELP": "emergency", "COME_HERE": "gentle"}
_CALLED_BY = {kind: name for name, kind in _CALL_OF.items()}
_NOTHING = 1e-3  # log odds
_ERASABLE = 50  # how many keys back an erase still unlearns


class Spelling:
    def __init__(
        self, session: Session, selector: Selector, editor: Editor, keeper: Keeper, teller: Teller, wishes: Wishes
    ) -> None:
        self.editor, self.attention = editor, Attention(session.keyboard.guessed_search_s)
        self.on_decision: list[Callable[[Marker], None]] = []
        self._session, self._selector, self._keeper = session, selector, keeper
        self._teller, self._wishes, self._prior = teller, wishes, Prior(session.settings.prediction.prior)
        self._rng = random.Random(None if session.rig.real_time else 0)
        self._typed: list[tuple[int, int]] = []  # selection number, and the text's keystrokes after it
        self._copy: Copy | None = None
        self._heard = ""
        session.notices.insert(0, lambda: keeper.notice)
        session.notices.append(lambda: what_to_try(session.settings) if self._stuck else "")

    def copy(self, copy: Copy, most_selections: float = float("inf")) -> None:
        self._copy, self._typed, keys, selections = copy, [], 0, 0
        self.attention.start_afresh()
        while selections < most_selections and (target := copy.next_key(self.editor, keys)) is not None:
            keys += self._session.insist(lambda: self._selection(target)).key is not None
            selections += 1

    def spell(self) -> None:
        """Until the operator ends the run."""
        self._session.guarding.open_keyboard()
        while True:
            self._session.insist(lambda: self._selection(None))

    def _selection(self, target: int | None) -> Decision:
        session, editor, selector = self._session, self.editor, self._selector
        self._catch_up()
        rest_if_due(session)
        self._teller.offer(editor, selector.misses, self._copy.text if self._copy else "", target)
        shown_s = session.rig.now()
        if target is not None:
            session.rig.stand_in.look(target)
        prior, rest = self._terms()
        lit = [key for key, name in enumerate(editor.names) if name != BLANK]
        plan = session.keyboard.plan_among(editor.labels, self._rng)
        self._watch_keys()
        at_hand = [key for key, name in enumerate(editor.names) if name in _AT_HAND]
        steering = session.keyboard.steering(plan, selector.taught, bool(selector.misses), at_hand)
        plan = (steering and steering(None, 0.0, prior * (1 - rest))) or plan
        session.wait(shown_s + self._pause_s - session.rig.now())
        session.await_quiet()
        session.show(chosen=None, missed=False)
        forced = session.settings.decoding.forced and not self._asleep
        search = self.attention.search(shown_s, session.rig.now()) if selector.follows_gaze else None
        selector.begin(prior, rest, forced, search)
        name = None if target is None else session.keyboard.layout.keys[target]
        asked: Marker = {"target": name, "prior": prior.tolist(), "rest": rest, "forced": forced, "search": search}
        asked["pause_s"] = round(self._pause_s, 3)
        decision = select(session, selector, plan, asked, steering)
        self.attention.note(decision)
        session.guarding.note_selection(bool(np.abs(decision.log_odds[lit]).max() > _NOTHING))
        self._act(decision, target)
        return decision

    @property
    def _asleep(self) -> bool:
        return self.editor.page in (ASLEEP, WAKING)

    @property
    def _stuck(self) -> bool:
        return self._selector.misses >= MISSES_TO_ADVISE and self.editor.page not in _LEAST_REST

    @property
    def _pause_s(self) -> float:
        own_s = self.attention.pause_s if self._selector.follows_gaze else 0.0
        least_s = _MISSED_S if self._selector.misses else _ANSWERED_S if self.editor.page == ANSWERS else 0.0
        return max(self._wishes.pause_factor * max(self._session.settings.pause_s, own_s), least_s)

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
                self.attention.start_afresh()

    def _obey_switch(self) -> None:
        """It wakes, or leaves a page, or else takes the last change back."""
        editor, before = self.editor, self.editor.text
        name = "WAKE" if self._asleep else "UNDO" if editor.page == MAIN else "BACK"
        self._teller.note_choice(editor, None)
        outcome = editor.press(name)
        self._turn_to(editor.layout.start if name == "WAKE" else MAIN)
        self._keep(before)
        self._session.mark({"event": "switch", "name": name, "text": editor.text[-SHOWN_TEXT:]})
        self._prior = Prior(self._session.settings.prediction.prior)
        self._follow_up(outcome, before)

    def _turn_to(self, page: str) -> None:
        self.editor.paging.open(page)
        self.attention.start_afresh()

    def _terms(self) -> tuple[Array, float]:
        """Rounded as they are recorded, so that a replay decides the same."""
        prior, rest = self.attention.terms(self._prior.over(self.editor), _LEAST_REST.get(self.editor.page, 0.0))
        if self._copy:
            rest = 0.0 if self._session.settings.decoding.forced else min(rest, REST_COPYING)
        return prior.round(6), round(rest, 6)

    def _watch_keys(self) -> None:
        editor, shown = self.editor, {"said": self._teller.said, "pause_s": self._pause_s}
        keys = {"labels": editor.labels, "wide": editor.paging.is_menu, "text": editor.text[-SHOWN_TEXT:]}
        self._session.watch({"event": "keys", **keys, **shown})

    def _act(self, decision: Decision, target: int | None) -> None:
        editor, before = self.editor, self.editor.text
        name = None if decision.key is None else editor.names[decision.key]
        self._teller.note_choice(editor, decision.key)
        outcome = editor.press(name) if name else None
        self._keep(before)
        self._session.show(text=editor.message[-SHOWN_TEXT:], chosen=decision.key)
        self._report(decision, name, target)
        if decision.key is None or outcome is None:
            self._after_miss()
            return
        if outcome.name in ERASERS:
            self.attention.note_erase()
        self._prior.note_key(before, editor.text, outcome.name, decision.key, decision.confidence, decision.log_odds)
        self._follow_up(outcome, before)

    def _keep(self, before: str) -> None:
        keeper, known = self._keeper, self._keeper.notice
        keeper.save(self.editor.text) if self.editor.text != before else keeper.retry()
        if keeper.notice not in ("", known):
            self._session.prompt(self._session.wording.warned(keeper.notice))

    def _follow_up(self, outcome: Outcome, before: str) -> None:
        session, editor = self._session, self.editor
        if outcome.name in _CALL_OF and outcome.name != editor.calling:
            session.guarding.call(_CALL_OF[outcome.name], self._keeper.quotable(editor.message))
        if outcome.name == "CANCEL_CALL":
            session.guarding.cancel()
            self._teller.announce(session.wording.says["cancelled"])
        elif editor.page != WAKING and not self._wishes.grant(outcome, editor):
            self._teller.speak(outcome, editor.text != before)
        if editor.text != before:
            self._keeper.pass_on(before, editor.text, outcome.restored)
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
        says, misses = self._session.wording.says, self._selector.misses
        if self.editor.page == WAKING and misses >= _SECOND_STEP_ATTEMPTS:
            self._turn_to(ASLEEP)
            self._teller.announce(says["dozed"])
        elif self.editor.page == CANCELLING and misses >= _SECOND_STEP_ATTEMPTS:
            self._turn_to(self.editor.layout.start)
        elif self._stuck and misses == self._selector.number == MISSES_TO_ADVISE:
            self._session.voice.say(says["stuck"])
        elif misses == 1 and self.editor.page not in _LEAST_REST:
            self._session.prompt(says["not_yet"])

    def _unlearn_erased(self, before: str) -> None:
        length = len(strokes(self.editor.text))
        if length > len(strokes(before)):
            self._typed = [*self._typed[-_ERASABLE:], (self._selector.number - 1, length)]
        while self._typed and self._typed[-1][1] > length:
            number = self._typed.pop()[0]
            self._selector.unlearn(number)
            self._session.mark({"event": "unlearn", "number": number})
