"""Opens a live rig: the window, the LED board or the speaker, and real or simulated EEG."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager

import numpy as np

from speller.acquisition import lsl
from speller.acquisition.channels import Montage, canonical, channel_names
from speller.acquisition.inlet import LslLink
from speller.acquisition.inputs import Input
from speller.acquisition.link import Link
from speller.acquisition.live import LiveSource
from speller.acquisition.source import Source
from speller.desktop import open_desktop
from speller.gaze.live import LslTracker, PointerTracker
from speller.gaze.tracker import Tracker
from speller.loop.connections import Rig, StandIn
from speller.loop.keyboard import Keyboard
from speller.rig.speaking import speaker_stage
from speller.settings.schema import Settings
from speller.simulation.participant import Traits
from speller.simulation.senders import LiveParticipant
from speller.simulation.simulated_time import BADGE
from speller.storage import amplifier_memory
from speller.textfiles import nearest
from stimuli.board.driver import Board, BoardOptions, find_board
from stimuli.board.stage import BoardStage
from stimuli.board.virtual import VirtualBoard
from stimuli.docking import Dock
from stimuli.errors import SpellerError
from stimuli.flicker import Flickering, FlickerPlan
from stimuli.screen.fonts import require_fonts
from stimuli.screen.messages import WindowOptions
from stimuli.screen.stage import ScreenStage, has_display, require_display
from stimuli.stage import Stage


def open_source(link: Link) -> LiveSource:
    """Start reading a link, with the channel names and exclusions that are remembered for its amplifier."""
    remembered = amplifier_memory.amplifier(link.name, len(link.labels))
    return LiveSource(link, remembered.names, remembered.excluded)


def remember_channels(source: Source, names: Sequence[str] | None, excluded: Sequence[str] | None) -> None:
    """Check and store an amplifier's channel names and excluded channels. None leaves either as it is.

    The change holds from the next time that the source is opened.
    """
    count = len(source.montage.names)
    if names and (len(names) != count or len(set(map(canonical, names))) != count):
        raise SpellerError(f"The stream has {count} channels. Give {count} different names, in its order.")
    known = channel_names(names) if names else source.montage.names
    if unknown := [name for name in excluded or () if canonical(name) not in known]:
        raise SpellerError(f"The stream has no channel '{unknown[0]}'. {nearest(unknown[0], known)}")
    if excluded and not set(known) - set(map(canonical, excluded)):
        raise SpellerError("That would leave no channel. Keep at least one.")
    renamed = dict(zip(source.montage.names, known))
    with amplifier_memory.editing(source.name, count) as amplifier:
        amplifier.names = amplifier.names if names is None else list(names)
        kept = [renamed.get(name, name) for name in amplifier.excluded]
        amplifier.excluded = kept if excluded is None else list(map(canonical, excluded))


def start_screen(settings: Settings) -> ScreenStage:
    """Start the stimulus window without waiting for it. It is never full screen if keys go to other programs."""
    window = settings.window
    fullscreen = window.fullscreen and not settings.output.keystrokes  # the other program needs room too
    return ScreenStage(
        WindowOptions(window.size, fullscreen, window.screen), lsl.now_s, Dock(window.dock) if window.dock else None
    )


def board_options(settings: Settings, allow_risky: bool) -> BoardOptions:
    """Return the LED board's brightness and duty cycle from the settings, and whether 15–25 Hz is allowed."""
    return BoardOptions(settings.flicker.brightness, settings.flicker.duty, allow_risky)


@contextmanager
def live_rig(keyboard: Keyboard, eeg: Input, allow_risky: bool = False, needs_eeg: bool = True) -> Iterator[Rig]:
    """Open the EEG input and the keyboard's window, board or speaker, and yield them as a rig.

    The stream is found first, so that a full-screen window never hides why there is none.
    """
    settings = keyboard.settings
    _check_before_opening(keyboard, allow_risky)
    with ExitStack() as stack:
        source = stack.enter_context(closing(open_source(eeg.open()) if needs_eeg else _no_eeg()))
        window = _window(stack, keyboard)
        stage = _own_stage(stack, keyboard, window)
        if keyboard.on_board:
            options = board_options(settings, allow_risky)
            stage = _board_stage(stack, stage, lambda: find_board(settings.flicker.port, lsl.now_s, options))
        if window:
            window.wait_until_open()
        offsets_s = amplifier_memory.amplifier(source.name, len(source.montage.names)).offsets_s
        rig = Rig(source, stage, window or stage, lsl.now_s, time.sleep, StandIn(), simulated=eeg.simulated)
        rig.badge, rig.offset_s = BADGE * eeg.simulated, offsets_s.get(keyboard.device, 0.0)
        rig.tracker, rig.open_desktop = _tracker(stack, keyboard, rig.screen), open_desktop if window else None
        yield rig


@contextmanager
def simulated_rig(
    keyboard: Keyboard, traits: Traits, allow_risky: bool = False, meanwhile: Callable[[], None] = lambda: None
) -> Iterator[Rig]:
    """Yield a real-time rig whose EEG comes from a simulated participant, over LSL on loopback.

    `meanwhile` runs while the window and the participant's process start.
    """
    settings = keyboard.settings
    _check_before_opening(keyboard, allow_risky)
    lsl.stay_on_loopback()
    lsl.library()
    with ExitStack() as stack:
        participant = stack.enter_context(closing(LiveParticipant(traits)))
        window = _window(stack, keyboard)
        meanwhile()
        source = stack.enter_context(closing(LiveSource(LslLink(participant.found()))))
        if window:
            window.wait_until_open()
        stage = _own_stage(stack, keyboard, window)
        if keyboard.on_board:
            port = _drawn_board(stage, participant, len(keyboard.layout.keys))
            stage = _board_stage(stack, stage, lambda: Board(port, lsl.now_s, board_options(settings, allow_risky)))
        else:
            stage.on_light = participant.see
        badge = f"{BADGE}, virtual LED board" if keyboard.on_board else BADGE
        rig = Rig(source, stage, window or stage, lsl.now_s, time.sleep, participant, simulated=True, badge=badge)
        rig.open_desktop = open_desktop if window else None
        yield rig


def _tracker(stack: ExitStack, keyboard: Keyboard, screen: Stage) -> Tracker | None:
    """Start looking for the eye tracker that the settings name, if this keyboard can use one."""
    source = keyboard.settings.gaze.source
    if source.lower() == "off" or not keyboard.takes_gaze:
        return None
    if source.lower() == "pointer":
        return stack.enter_context(closing(PointerTracker(lambda: screen.monitor.whole)))
    return stack.enter_context(closing(LslTracker(lambda: screen.monitor.whole, source * (source.lower() != "auto"))))


def _window(stack: ExitStack, keyboard: Keyboard) -> ScreenStage | None:
    wanted = keyboard.shows_light or has_display()
    return stack.enter_context(closing(start_screen(keyboard.settings))) if wanted else None


def _own_stage(stack: ExitStack, keyboard: Keyboard, window: Stage | None) -> Stage:
    return window if window and keyboard.shows_light else stack.enter_context(closing(speaker_stage(window)))


def _no_eeg() -> Source:
    """Return a source with one placeholder sample, so that the run's markers are recorded as in any other."""
    source = Source("no EEG", 100.0, Montage(("none",), ("none",)))
    source.deliver(np.array([lsl.now_s()]), np.zeros((1, 1)))
    return source


def _check_before_opening(keyboard: Keyboard, allow_risky: bool) -> None:
    keyboard.check(allow_risky)
    if not keyboard.shows_light:
        return
    require_fonts("".join(name for names in keyboard.layout.pages.values() for name in names))
    require_display()


def _board_stage(stack: ExitStack, screen: Stage, connect: Callable[[], Board]) -> Stage:
    return stack.enter_context(closing(BoardStage(screen, connect, lsl.now_s)))


def _drawn_board(screen: Stage, participant: LiveParticipant, keys: int) -> VirtualBoard:
    """Return a virtual LED board whose light the participant sees and the window draws."""

    def on_light(shown: Flickering | None) -> None:
        participant.see(shown)
        if shown:
            screen.play(FlickerPlan(shown.codes[:keys], shown.duration_s))
        else:
            screen.stop()
        while not screen.shown.empty():  # the board's own events are the ones that count
            screen.shown.get()

    board = VirtualBoard(lsl.now_s)
    board.on_light = on_light
    return board
