"""Emulated firmware → its pin traces → simulated EEG → LSL → decoder → text."""

import threading
import time
from contextlib import closing

import numpy as np
import pytest

from speller.acquisition import lsl
from speller.acquisition.inputs import Input
from speller.acquisition.live import LiveSource
from speller.loop.connections import Rig, StandIn
from speller.rig.run import Run
from speller.simulation.participant import Participant, Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.tasks.personal import Known
from speller.tasks.spell.writer import Writer, copies_of, spell
from stimuli.board.driver import Board, BoardOptions, find_board
from stimuli.board.stage import BoardStage
from stimuli.board.virtual import VirtualBoard
from stimuli.flicker import FlickerPlan
from tests.helpers import keyboard, thorough, wait_for

pytestmark = pytest.mark.live


class Viewer(StandIn):
    """Sends background EEG, plus the light of the gazed key's pin as it was 120 ms earlier."""

    def __init__(self, emulated):
        self._emulated, self._key, self.done = emulated, 0, threading.Event()
        self._shift_s = lsl.now_s() - time.monotonic()
        self._background = Participant(Traits(), lsl.now_s())
        self._outlet = lsl.eeg_outlet(emulated.port, Traits.channels, Traits.rate_hz)
        self._thread = threading.Thread(target=self._send, daemon=True)
        self._thread.start()

    def close(self):
        self.done.set()
        self._thread.join()
        del self._outlet

    def look(self, key):
        self._key = key or 0

    def _send(self):
        while not self.done.wait(0.02):
            stamps_s, eeg = self._background.generate(min(lsl.now_s(), self._emulated.now_s + self._shift_s + 0.12))
            if len(stamps_s):
                seconds, outputs, _ = np.array(self._emulated.trace[-1500:]).T
                light = (
                    outputs.astype(int)[np.searchsorted(seconds, stamps_s - self._shift_s - 0.12) - 1] >> self._key & 1
                )
                eeg[:, -3:] += 14 * light[:, None] * [0.7, 1, 0.7]
                self._outlet.push_chunk(eeg.astype(np.float32), stamps_s.tolist())


@pytest.mark.parametrize("clock_error", [thorough(0), 0.005])
def test_a_word_is_spelled_through_the_whole_chain(emulator, clock_error):
    emulated, keys = emulator(clock_error), keyboard("led-qwerty", "prediction.prior=false", "pause_s=0.5")
    viewer, screen = Viewer(emulated), SimulatedWorld(Traits())
    writer = Writer(keys, copies_of(["CAT"], keys), greets=False)
    with (
        closing(viewer),
        closing(LiveSource(Input(emulated.port).open())) as source,
        closing(BoardStage(screen, lambda: find_board(emulated.port, lsl.now_s, BoardOptions()), lsl.now_s)) as stage,
    ):
        spell(
            Run(Rig(source, stage, screen, lsl.now_s, time.sleep, viewer, simulated=True), keys, warned=True),
            writer,
            Known(),
        )
    assert writer.text == "CAT"


def test_unplugging_is_a_fault_that_ends_on_plugging_in():
    port, codes = VirtualBoard(time.monotonic), keyboard("led-qwerty").codes
    with closing(
        BoardStage(SimulatedWorld(Traits()), lambda: Board(port, time.monotonic, BoardOptions()), time.monotonic)
    ) as stage:
        stage.play(FlickerPlan(codes, 100))
        wait_for(lambda: port.lit)
        port.plugged = False
        assert "not connected" in wait_for(lambda: stage.fault)
        port.plugged = True
        wait_for(lambda: not stage.fault)
        assert not (port.lit or stage.playing)
        stage.play(FlickerPlan(codes, 100))
        wait_for(lambda: port.lit)
    assert not port.lit


def test_the_board_command_lights_every_key_in_turn(emulator, cli):
    emulated = emulator()
    assert "Key 29 is lit: SPACE" in cli("board", "--port", emulated.port, "--seconds", 0.02)
    firsts = [emulated.edges(key)[0] for key in range(30)]
    assert firsts == sorted(firsts)
