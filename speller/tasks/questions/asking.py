"""The yes/no question task of Shin, Ryu, Song & Nam (2002), with the selection time detected online."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from speller.acquisition.buffer import EegBuffer
from speller.decoding.selection_time.features import BAND, LEAD_S, STEP_S, features
from speller.decoding.selection_time.rules import RuleSet
from speller.decoding.trial import Array
from speller.loop.session import Session
from stimuli.stage import Scene

FIXATION_S, QUESTION_S = 2.0, 10.0
_USUAL_ANSWER_S = 5.0


def features_until(buffer: EegBuffer, channels: Sequence[str], onset_s: float, seconds: float) -> Array:
    """Return the detector's features of the EEG from LEAD_S before a question's onset until `seconds` after it."""
    steps = np.arange(-round(LEAD_S * BAND.rate_hz), int(seconds * BAND.rate_hz))
    return features(buffer.at(onset_s + steps / BAND.rate_hz), channels)


def baselines(session: Session, seconds: float) -> None:
    """Record so many seconds of rest with the eyes open, and as many with the eyes closed."""
    for eyes, told in (
        ("open", "Keep your eyes open and look at the cross."),
        ("closed", "Close your eyes until told."),
    ):
        session.voice.say(told)
        session.page("Baseline", told, "", (), 4.0)
        session.mark({"event": "baseline", "eyes": eyes, "duration_s": seconds})
        session.page("+", "", "", (), seconds)
    session.voice.say("Open your eyes.")


def ask(session: Session, questions: Sequence[str], rules: RuleSet | None, swapped: Sequence[bool]) -> None:
    """Ask each question in turn, and mark its answer and times.

    With `rules`, the selection time is detected online. `swapped` says for each whether YES and NO change sides.
    """
    for number, (question, swap) in enumerate(zip(questions, swapped)):
        session.watch(
            {"event": "progress", "done": number, "total": len(questions), "left_s": 9 * (len(questions) - number)}
        )
        session.insist(partial(_question, session, question, rules, swap))


def _question(session: Session, question: str, rules: RuleSet | None, swap: bool) -> None:
    rig, meanings = session.rig, {"left": "NO" if swap else "YES", "right": "YES" if swap else "NO", "down": "REJECT"}
    session.show(Scene(title="+"))
    session.wait(FIXATION_S)
    session.show(
        Scene(title=question, hint=f"←  {meanings['left']}          ↓  REJECT          {meanings['right']}  →")
    )
    onset_s, detected_s, press = rig.now() + rig.offset_s, None, None
    rig.stand_in.press("left", None, _USUAL_ANSWER_S)
    while not press and rig.now() < onset_s + QUESTION_S:
        press = session.wait(STEP_S / 2, meanings)
        if rules and detected_s is None and not press:
            detected_s = _detect(session, rules, onset_s)
    pressed_s = press.time_s + rig.offset_s - onset_s if press else None
    answer = meanings[press.name] if press else None
    session.mark(
        {"event": "question", "text": question, "answer": answer, "pressed_s": pressed_s, "detected_s": detected_s},
        onset_s,
    )
    session.show(Scene(title="+"))
    session.insist(lambda: session.wait(FIXATION_S))


def _detect(session: Session, rules: RuleSet, onset_s: float) -> float | None:
    seconds = session.buffer.until_s - onset_s
    detected_s = (
        rules.detect(features_until(session.buffer, session.channels, onset_s, seconds)) if seconds > STEP_S else None
    )
    if detected_s is not None:
        session.watch({"event": "prediction", "detected_s": detected_s, "press_s": detected_s + rules.lead_s})
    return detected_s
