"""Free spelling and copy spelling: one selection after another, each turned into text and speech."""

import random
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from speller.decoding.trial import Array
from speller.language.copying import Copy
from speller.language.editor import ASLEEP, WAKING, Editor, Outcome
from speller.language.prior import Prior
from speller.language.words import strokes
from speller.loop.attention import Attention
from speller.loop.presenting import rest_if_due, select
from speller.loop.selector import Decision, Selector
from speller.loop.session import Session
from speller.loop.showing import Marker
from speller.tasks.calibrate.verdict import what_to_try
from speller.tasks.spell.keeper import Keeper
from stimuli.layout import BLANK
from stimuli.stage import Scene

REST_COPYING = 0.1  # at most: the prior that somebody who is asked to copy looks at no key
_MISSES_TO_ADVISE = 3
_MISSED_S = 0.6  # long enough to see that an attempt gave nothing
_WAKING_ATTEMPTS = 3
_NOTHING = 1e-3  # log odds
_ERASABLE = 50  # how many keys back an erase still unlearns
_MARKED_TEXT = 200


class Spelling:
    def __init__(self, session: Session, selector: Selector, editor: Editor, prior: Prior, keeper: Keeper) -> None:
        self.editor, self.attention = editor, Attention()
        self.on_decision: list[Callable[[Marker], None]] = []
        self._session, self._selector, self._prior, self._keeper = session, selector, prior, keeper
        self._rng = random.Random(None if session.rig.real_time else 0)
        self._typed: list[tuple[int, int]] = []  # selection number, and the text's keystrokes after it
        self._last: Decision | None = None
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
        self._session.guards_input = True
        while True:
            self._session.insist(lambda: self._selection(None))

    def _selection(self, target: int | None) -> Decision:
        session, editor, selector = self._session, self.editor, self._selector
        rest_if_due(session)
        self._listen()
        self._show(target, self._last.key if self._last else None)
        shown_s = session.rig.now()
        if target is not None:
            session.rig.stand_in.look(target)
        prior, rest = self._terms()
        lit = [key for key, name in enumerate(editor.names) if name != BLANK]
        plan = session.keyboard.plan_for(lit, self._rng) if self._asleep else session.keyboard.plan(self._rng)
        session.watch(
            {"event": "keys", "labels": editor.labels, "text": editor.text[-_MARKED_TEXT:], "pause_s": self._pause_s}
        )
        steering = None if self._asleep else session.keyboard.steering(plan)
        plan = (steering and steering(None, 0.0, prior * (1 - rest))) or plan
        session.wait(shown_s + self._pause_s - session.rig.now())
        session.show(chosen=None, missed=False)
        forced = session.settings.decoding.forced and not self._asleep
        search = self.attention.search(shown_s, session.rig.now()) if selector.follows_gaze else None
        selector.begin(prior, rest, forced, search)
        name = None if target is None else editor.layout.keys[target]
        asked: Marker = {"target": name, "prior": prior.tolist(), "rest": rest, "forced": forced, "search": search}
        asked["pause_s"] = round(self._pause_s, 3)
        self._last = select(session, selector, plan, asked, steering)
        self.attention.note(self._last)
        session.note_evidence(bool(np.abs(self._last.log_odds[lit]).max() > _NOTHING))
        self._act(self._last, target)
        return self._last

    @property
    def _asleep(self) -> bool:
        return self.editor.page in (ASLEEP, WAKING)

    @property
    def _stuck(self) -> bool:
        return self._selector.misses >= _MISSES_TO_ADVISE and not self._asleep

    @property
    def _pause_s(self) -> float:
        own_s = self.attention.pause_s if self._selector.follows_gaze else 0.0
        return max(self._session.settings.pause_s, own_s, _MISSED_S if self._selector.misses else 0.0)

    def _listen(self) -> None:
        """The operator's message is what the partner has said."""
        if (message := self._session.message) != self._heard:
            self._heard = message
            if message:
                self.editor.hear(message)
                self.attention.start_afresh()

    def _terms(self) -> tuple[Array, float]:
        """Rounded as they are recorded, so that a replay decides the same."""
        prior, rest = self.attention.terms(self._prior.over(self.editor), idle=self._asleep)
        if self._copy:
            rest = 0.0 if self._session.settings.decoding.forced else min(rest, REST_COPYING)
        return prior.round(6), round(rest, 6)

    def _show(self, target: int | None, chosen: int | None) -> None:
        editor, says, asleep = self.editor, self._session.wording.says, self._asleep
        missed = bool(self._selector.misses) and not asleep
        state = "asleep" if asleep else "stuck" if self._stuck else "unsure" if missed else None
        hint = says[state or self._session.settings.paradigm]
        prompt = f"{says['copy']}:  {self._copy.text}" if self._copy else ""
        count = "" if target is None else f"{says['cue']}:  {editor.labels[target]}"
        scene = Scene(editor.layout, editor.labels, editor.text[-_MARKED_TEXT:], prompt, hint, count=count)
        scene = replace(scene, chosen=None if asleep else chosen, dim=asleep, missed=missed)
        self._session.offer(scene, editor.names, target)

    def _act(self, decision: Decision, target: int | None) -> None:
        editor, before = self.editor, self.editor.text
        name = None if decision.key is None else editor.names[decision.key]
        if name is None and editor.page == WAKING and self._selector.misses >= _WAKING_ATTEMPTS:
            editor.press(BLANK)  # a half-made waking does not stand
            self.attention.start_afresh()
        outcome = editor.press(name) if name else None
        if editor.text != before:
            self._keeper.save(editor.text)
        else:
            self._keeper.retry()
        self._session.show(text=editor.text[-_MARKED_TEXT:], chosen=decision.key)
        self._report(decision, name, target)
        if decision.key is None or outcome is None:
            self._advise()
            return
        self._speak(outcome)
        self._prior.note_key(before, editor.text, outcome.name, decision.key, decision.confidence, decision.log_odds)
        if editor.text != before:
            self._keeper.pass_on(before, editor.text)
            self._unlearn_erased(before)

    def _report(self, decision: Decision, name: str | None, target: int | None) -> None:
        keys = self.editor.layout.keys
        marker = {
            "event": "decision",
            "key": None if decision.key is None else keys[decision.key],
            "name": name,
            "target": None if target is None else keys[target],
            "confidence": round(decision.confidence, 4),
            "seconds": decision.seconds,
            "text": self.editor.text[-_MARKED_TEXT:],
        }
        self._session.mark(marker)
        self._session.watch(marker)
        for listener in self.on_decision:
            listener(marker)

    def _speak(self, outcome: Outcome) -> None:
        session, speech = self._session, self._session.settings.speech
        if outcome.name == "HELP":
            session.call_for_help()
        word = outcome.word if speech.words else ""
        session.voice.say(outcome.sentence or word or (outcome.label if speech.letters else ""))

    def _advise(self) -> None:
        """Aloud only once, and only to somebody who has yet to type: the others are more likely resting."""
        if self._stuck and self._selector.misses == self._selector.number == _MISSES_TO_ADVISE:
            self._session.voice.say(self._session.wording.says["stuck"])

    def _unlearn_erased(self, before: str) -> None:
        length = len(strokes(self.editor.text))
        if length > len(strokes(before)):
            self._typed = [*self._typed[-_ERASABLE:], (self._selector.number - 1, length)]
        while self._typed and self._typed[-1][1] > length:
            number = self._typed.pop()[0]
            self._selector.unlearn(number)
            self._session.mark({"event": "unlearn", "number": number})
