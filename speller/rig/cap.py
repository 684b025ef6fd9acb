"""Gives a run the person's switch from the cap."""

from contextlib import ExitStack, closing

from speller.gestures.cap_switch import CapSwitch, model_in_use
from speller.loop.session import Session
from speller.storage.profile import Profile


def listen_to_cap(stack: ExitStack, session: Session, profile: Profile | None) -> None:
    """Follow the person's gesture on the run's EEG until the stack closes, if they have been taught one."""
    guard, rig = session.guarding.guard, session.rig
    if profile and (model := model_in_use(profile.folder, guard)):
        switch = CapSwitch(model, rig.source, session.settings.switch.hold_s, guard, rig.now)
        session.guarding.use_cap(stack.enter_context(closing(switch)))
