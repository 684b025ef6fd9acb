"""Shows one selection's stimuli, and records each as it appears."""

from collections.abc import Iterator
from contextlib import contextmanager

from speller.decoding.trial import Trial
from speller.session.selector import Decision, Selector, cut_trial, full_length_s
from speller.session.session import Interrupted, Session
from speller.storage import markers
from speller.storage.recording import Stimuli
from stimuli.plans import FlickerPlan, Plan, Shown
from stimuli.stage import Scene

_WATCH_S = 0.15


class _Showing:
    """What is known so far of a plan that plays."""

    def __init__(self, session: Session, plan: Plan) -> None:
        self._session, self._flicker = session, isinstance(plan, FlickerPlan)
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
            self.stimuli = Stimuli.of(self._shown, len(self._session.keyboard.layout.keys))
        if ended and not self._shown:
            raise Interrupted
        self.complete = ended or (self._flicker and bool(self._shown))

    def has(self, time_s: float) -> bool:
        """Whether the EEG and the events are in up to this time."""
        return self._session.buffer.until_s >= time_s and (self.complete or self._known_until_s >= time_s)


def take_shown(session: Session) -> list[Shown]:
    rig, keys, taken = session.rig, session.keyboard.layout.keys, []
    while not rig.stage.shown.empty():
        shown = rig.stage.shown.get()
        taken.append(Shown(shown.onset_s + rig.offset_s, shown.duration_s, shown.keys, shown.codes))
        session.mark(markers.of_shown(shown, keys), taken[-1].onset_s)
    return taken


@contextmanager
def _playing(session: Session, plan: Plan, asked: dict[str, object]) -> Iterator[_Showing]:
    rig = session.rig
    take_shown(session)  # the flash or two that followed the last decision
    session.mark({"event": "selection", **asked})
    began_s = rig.now()
    rig.stage.play(plan)
    try:
        yield _Showing(session, plan)
    finally:
        rig.stage.stop()
        session.lit_s += min(rig.now() - began_s, plan.duration_s) if isinstance(plan, FlickerPlan) else 0


def select(session: Session, selector: Selector, plan: Plan, asked: dict[str, object]) -> Decision:
    """Play the plan until the selector has decided."""
    watched_s = 0.0
    with _playing(session, plan, asked) as showing:
        while True:
            showing.update()
            needed_s = selector.needs_s(showing.stimuli, showing.complete) if showing.stimuli else 0.0
            if not (showing.stimuli and showing.has(needed_s)):
                session.nap(needed_s)
            elif decision := selector.step(showing.stimuli, showing.complete):
                return decision
            elif needed_s > watched_s + _WATCH_S:
                watched_s = needed_s
                session.rig.screen.progress(selector.progress)
                session.watch({"event": "evidence", "probabilities": selector.probabilities.round(4).tolist()})


def attend(session: Session, plan: Plan, target: int, since_s: float) -> tuple[Trial, float]:
    """Play the whole plan while the person attends to a known key. Returns the trial and its end."""
    with _playing(session, plan, {"target": session.keyboard.layout.keys[target]}) as showing:
        end_s = session.rig.now() + plan.duration_s
        while not (showing.stimuli and showing.complete and showing.has(end_s)):
            session.nap(end_s)
            showing.update()
            if showing.stimuli and showing.complete:
                end_s = showing.stimuli.onset_s + full_length_s(showing.stimuli)
    session.mark({"event": "cued"})
    return cut_trial(session.buffer, showing.stimuli, full_length_s(showing.stimuli), since_s, target), end_s


def rest_if_due(session: Session) -> None:
    """Break long flicker with a dark rest that ends by itself."""
    flicker = session.settings.flicker
    if session.lit_s >= flicker.rest_after_s:
        session.rig.stand_in.look(None)
        session.show(Scene(title=session.wording.says["rest"]))
        session.wait(flicker.rest_s)
        session.lit_s = 0.0
