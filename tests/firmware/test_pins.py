import time
from contextlib import closing

import numpy as np
import pytest

from stimuli.board.driver import Board, BoardOptions
from stimuli.board.link import Link, open_serial
from stimuli.board.protocol import Command
from stimuli.flicker import Code
from tests.helpers import wait_for

pytestmark = pytest.mark.live
ONSET = 30


def linked(board):
    port = open_serial(board.port)
    port.boot_s = 0.05
    link = Link(port, time.monotonic)
    link.greet()
    return link


@pytest.mark.thorough
def test_all_30_pins_hold_their_frequency_for_60_s_and_start_together(emulator):
    board = emulator(speed=100, patient=True)
    link, hz = linked(board), 5.01 + 0.33 * np.arange(30)
    assert {outputs for _, outputs, _ in board.trace} == {0}  # it boots dark
    for key in range(30):
        link.ask(Command.SET_KEY, key, round(100 * hz[key]), 0, 30)
    link.ask(Command.BRIGHTNESS, 77)
    link.ask(Command.START, 60 * 2000)
    wait_for(lambda: not link.ask(Command.PING)[1] & 1, 200, meanwhile=lambda: None)
    wait_for(lambda: len(board.edges(ONSET)) and not board.trace[-1][1])  # the trace has caught up
    (onset_s,) = board.edges(ONSET)
    for key in range(30):
        rises, falls = board.edges(key), board.edges(key, rising=False)
        assert abs(rises[0] - onset_s) < 0.001
        assert rises[-1] - rises[0] > 59.7
        assert (len(rises) - 1) / (rises[-1] - rises[0]) == pytest.approx(hz[key], abs=0.005)
        assert np.mean(falls[:100] - rises[:100]) * hz[key] == pytest.approx(0.3, abs=0.01)
    assert board.trace[-1][2] == 77


@pytest.mark.parametrize("fault", ["", "bh", "H"], ids=["silent host", "hung main loop, old bootloader", "hung chip"])
def test_it_is_dark_within_half_a_second(emulator, fault):
    board = emulator(patient=True)
    link = linked(board)
    link.ask(Command.STEADY, 2**30 - 1)
    wait_for(lambda: board.trace[-1][1])
    board.tell(fault + "r")
    wait_for(lambda: not board.trace[-1][1])
    assert board.edges(0, rising=False)[0] - board.edges(0)[0] < (0.39 if fault else 0.5)
    assert wait_for(lambda: link.ask(Command.HELLO, tries=30)) == (1, 30, 2000)


def test_the_driver_corrects_the_clock_and_sets_phases(emulator):
    """On a busy computer the emulator falls behind the clock, as no board does. Such spells are sat out."""
    emulated = emulator(clock_error=0.005)
    with closing(Board(open_serial(emulated.port), time.monotonic, BoardOptions())) as board:
        wait_for(lambda: abs(board.clock.error_ppm - 5000) < 500, meanwhile=lambda: board.hold([], 1.0))
        board.load([Code(10.0), Code(10.0, np.pi / 2)])
        onset_s = wait_for(lambda: onset_within(0.005, board, emulated), meanwhile=lambda: board.hold([], 1.0))
    first, second = (edges[edges > onset_s - 0.01] for edges in (emulated.edges(0), emulated.edges(1)))
    assert 1 / np.polyfit(np.arange(len(first)), first, 1)[0] == pytest.approx(10, abs=0.008)
    assert second[1] - first[0] == pytest.approx(0.075, abs=0.001)


def onset_within(tolerance_s, board, emulated):
    """Flicker once. Returns the onset that the driver gave, if the first key's pin bears it out."""
    earlier = len(emulated.edges(0))
    onset_s = board.start(2.0)
    wait_for(lambda: not board.ping())
    return onset_s if abs(onset_s - emulated.edges(0)[earlier]) < tolerance_s else None
