"""Tasks in which the person is told which key to attend to: practice, calibration and screening."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from speller.decoding.model import Model
from speller.decoding.trial import Trial
from speller.language.editor import Editor
from speller.loop.presenting import attend, take_shown
from speller.loop.session import Interrupted, Session
from speller.paradigms.registry import paradigm_of
from stimuli.plans import Plan
from stimuli.stage import Scene

PRACTICE_S = 180.0
INTRODUCTION_S = 12.0
_PRACTISING = "Practice. Enter ends it."


def spread_targets(keys: int, count: int, rng: random.Random) -> list[int]:
    """Return `count` targets: every key in turn, in shuffled blocks, and the rest spread evenly over the keyboard."""
    blocks = [list(range(keys))] * (count // keys)
    blocks.append(np.linspace(0, keys - 1, count % keys).round().astype(int).tolist())
    return [key for block in blocks for key in rng.sample(block, len(block))]


def introduce(session: Session, title: str, detail: str = "", practice: bool = False) -> None:
    """Say what to do. It goes on by itself, since the person can press no key."""
    instruction = session.wording.says[session.keyboard.instruction]
    session.voice.say(instruction)
    hint = "It starts by itself in a few seconds.  Enter: start now.  P: practise first.  Escape: end."
    body = f"{instruction}\n{detail}".strip()
    if practice or session.page(title, body, hint, ("return", "space", "p"), INTRODUCTION_S) == "p":
        _practise(session)


def cued_trials(session: Session, cues: Sequence[tuple[int, Plan]], at_most: bool = False) -> Iterator[Trial]:
    """Cue each target, play its plan, and yield the labelled trial, with progress sent to the console.

    `at_most` says that the caller may stop before the last.
    """
    since_s = -np.inf
    for number, (target, plan) in enumerate(cues):
        left_s = sum(each.length_s + session.settings.cue_s for _, each in cues[number:])
        session.watch({"event": "progress", "done": number, "total": len(cues), "left_s": left_s})
        count = f"{number + 1} / {'≤ ' * at_most}{len(cues)}"
        trial, since_s = session.insist(partial(_cued, session, target, plan, count, since_s))
        yield trial
    session.watch({"event": "progress", "done": len(cues), "total": len(cues), "left_s": 0})


def watch_response(session: Session, trials: Sequence[Trial]) -> None:
    """Send the console the response so far."""
    curves = paradigm_of(session.settings).curves(Model(session.buffer.band, session.channels, 0, tuple(trials)))[0]
    label, lines = f"{curves.title}. {curves.x_label}", {name: line.tolist() for name, line in curves.lines.items()}
    session.watch({"event": "response", "x": curves.x.tolist(), "label": label, "curves": lines})


def _cued(session: Session, target: int, plan: Plan, count: str, since_s: float) -> tuple[Trial, float]:
    session.rest_if_due()
    _cue(session, target, count)
    session.wait(session.settings.cue_s)
    if not session.keyboard.frames_cue:
        session.show(cue=None)
    return attend(session, plan, target, since_s)


def _cue(session: Session, target: int, text: str) -> None:
    keyboard, says = session.keyboard, session.wording.says
    layout, editor = keyboard.layout, Editor(keyboard.layout, session.wording)
    labels = keyboard.cued_labels(tuple(editor.label(name) or name.removeprefix("WORD") for name in layout.keys))
    prompt, hint = f"{says[keyboard.cue]}:  {labels[target]}", says[keyboard.instruction]
    session.offer(Scene(layout, labels, prompt=prompt, hint=hint, cue=target, count=text), layout.keys, target)
    session.voice.say(f"{says[keyboard.cue]}: " * (not keyboard.shows_light) + session.wording.aloud(labels[target]))
    session.await_quiet()
    session.rig.stand_in.look(target)


def _practise(session: Session) -> None:
    rng, stage, end_s = random.Random(), session.rig.stage, session.rig.now() + PRACTICE_S
    while session.rig.now() < end_s:
        plan = session.keyboard.plan_cued(key := rng.randrange(len(session.keyboard.layout.keys)), rng)
        session.insist(partial(_cue, session, key, session.wording.told(_PRACTISING)))
        if session.insist(lambda: session.wait(session.settings.cue_s, ("return",))):
            return
        stage.play(plan)
        try:
            with suppress(Interrupted):
                if session.wait(plan.length_s, ("return",)):
                    return
        finally:
            stage.stop()
            take_shown(session)
