"""Shows one selection's stimuli, and records each as it appears."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from speller.decoding.trial import Trial
from speller.loop.hypotheses import cut_trial
from speller.loop.keyboard import Steering
from speller.loop.selector import Decision, Selector
from speller.loop.session import Interrupted, Session
from speller.loop.showing import Stimuli
from stimuli.plans import Plan, Shown

_WATCH_S = 0.15


class _Showing:
    """What is known so far of a plan that plays."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._shown: list[Shown] = []
        self.stimuli: Stimuli | None = None
        self.complete, self._known_until_s = False, 0.0

    def update(self) -> None:
        rig = self._session.rig
        # Read first: whatever these two vouch for is then already in the queue.
        ended, self._known_until_s = not rig.stage.playing, rig.stage.reported_until_s + rig.offset_s
        new = take_shown(self._session)
        self._session.check()
        if new:
            self._shown += new
            self.stimuli = self._session.stimuli(tuple(self._shown), len(self._session.keyboard.layout.keys))
        if ended and not self._shown:
            raise Interrupted
        self.complete = ended or bool(self.stimuli and self.stimuli.whole_at_once)

    def has(self, time_s: float) -> bool:
        """Return whether the EEG and the events are in up to this time."""
        return self._session.buffer.until_s >= time_s and (self.complete or self._known_until_s >= time_s)


def take_shown(session: Session) -> list[Shown]:
    """Return the stimuli that have appeared since the last call, and mark each."""
    rig, keys, taken = session.rig, session.keyboard.layout.keys, []
    while not rig.stage.shown.empty():
        shown = rig.stage.shown.get()
        taken.append(replace(shown, onset_s=shown.onset_s + rig.offset_s))
        marker = {"event": shown.event, **session.stimuli.marker(shown, keys), "duration_s": shown.duration_s}
        session.mark(marker, taken[-1].onset_s)
    return taken


@contextmanager
def _playing(session: Session, plan: Plan, asked: dict[str, object]) -> Iterator[_Showing]:
    rig = session.rig
    take_shown(session)  # the flash or two that followed the last decision
    session.mark({"event": "selection", **asked})
    began_s = rig.now()
    rig.stage.play(plan)
    try:
        yield _Showing(session)
    finally:
        rig.stage.stop()
        session.note_flicker(min(rig.now() - began_s, plan.length_s) * plan.flickers)


def select(
    session: Session, selector: Selector, plan: Plan, asked: dict[str, object], steering: Steering | None = None
) -> Decision:
    """Play the plan, as the steering revises it, until the selector has decided."""
    watched_s = 0.0
    with _playing(session, plan, asked) as showing:
        while True:
            showing.update()
            needed_s = selector.needs_s(showing.stimuli, showing.complete) if showing.stimuli else 0.0
            if not (showing.stimuli and showing.has(needed_s)):
                session.nap(needed_s)
                continue
            if decision := selector.step(showing.stimuli, showing.complete):
                session.vouch()
                selector.commit(decision, remember=not session.is_secret)
                return decision
            if steering:
                showing.update()  # a step that refits may outlast a stimulus
                if better := steering(showing.stimuli, selector.seconds, selector.probabilities):
                    session.rig.stage.revise(better)
            if needed_s > watched_s + _WATCH_S:
                watched_s = needed_s
                session.rig.screen.progress(selector.progress)
                session.watch({"event": "evidence", "probabilities": selector.probabilities.round(4).tolist()})


def attend(session: Session, plan: Plan, target: int, since_s: float) -> tuple[Trial, float]:
    """Play the whole plan while the person attends to a known key. Returns the trial and its end."""
    with _playing(session, plan, {"target": session.keyboard.layout.keys[target]}) as showing:
        end_s = session.rig.now() + plan.length_s
        while not (showing.stimuli and showing.complete and showing.has(end_s)):
            session.nap(end_s)
            showing.update()
            if showing.stimuli and showing.complete:
                end_s = showing.stimuli.onset_s + showing.stimuli.length_s
    session.mark({"event": "cued"})
    return cut_trial(session.buffer, showing.stimuli, showing.stimuli.length_s, since_s, target), end_s
