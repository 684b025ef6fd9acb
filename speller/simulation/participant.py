"""A simulated person's EEG. It is made from what was shown and where they look, and from nothing else."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from speller.acquisition.positions import position
from speller.decoding.trial import Array
from speller.paradigms.responding import Attention, Responder, Wave, bump
from speller.simulation.subject import Subject
from stimuli.plans import Shown

CHANNELS = ("Fz", "Cz", "Pz", "P3", "P4", "PO7", "PO8", "O1", "Oz", "O2")
FRONTAL_CHANNELS = ("Fp1", "Fp2", "F3", "F4", "C3", "C4", "Fz", "Cz")


@dataclass(frozen=True)
class Traits:
    """What sets one built-in participant apart: the strength of their responses, their blinks and their cap."""

    seed: int = 0
    strength: float = 1.0  # of the evoked responses; 0 is a person who has none
    flicker_strength: float = 1.0  # of the response to flicker, on top of that
    unevenness: float = 0.0  # how much the flicker response differs between frequencies
    channels: tuple[str, ...] = CHANNELS
    rate_hz: float = 256.0
    blinks_per_minute: float = 8.0


# Spells about as fast as the median of the real people whom docs/decoders.md credits.
MIDDLING = Traits(strength=1.1, flicker_strength=0.65, unevenness=0.3, blinks_per_minute=15.0)


class _Noise:
    """White noise through a filter, at unit variance."""

    def __init__(self, sections: Array, channels: int, rng: np.random.Generator) -> None:
        self._sections, self._rng, self._channels = sections, rng, channels
        self._gain = 1 / np.linalg.norm(signal.sosfilt(sections, signal.unit_impulse(2**14)))
        self._state = np.zeros((len(sections), 2, channels))

    def __call__(self, samples: int) -> Array:
        white = self._rng.standard_normal((samples, self._channels))
        noise, self._state = signal.sosfilt(self._sections, white, axis=0, zi=self._state)
        return np.asarray(self._gain * noise)


class Participant(Subject):
    """The built-in simulated person: synthetic responses on top of 1/f noise, alpha, mains hum and blinks."""

    def __init__(self, traits: Traits, start_s: float) -> None:
        super().__init__(traits.channels, traits.rate_hz, start_s)
        self.traits, self.strength, self.eyes_closed = traits, traits.strength, False
        self.rng = rng = np.random.default_rng(traits.seed)
        self._places = np.array([position(name) or rng.uniform(-0.8, 0.8, 2) for name in traits.channels])
        self._tuning = rng.uniform(0, 2 * np.pi, 3)
        self._build_background()

    def make_up_mind(self, press_s: float) -> None:
        """Add the sign of a decision: for 1.8 s before the press, Fp1 and Fp2 share fast activity in opposite phase."""
        pattern = 2.0 * self.strength * np.array([{"Fp1": 1, "Fp2": -1}.get(name, 0) for name in self.channels])
        hz, phases, start_s = self.rng.uniform(20, 45, 12), self.rng.uniform(0, 2 * np.pi, 12), press_s - 1.8

        def shape(times_s: Array) -> Array:
            return np.outer(np.sin(2 * np.pi * np.outer(times_s - start_s, hz) + phases).sum(axis=1), pattern)

        self._waves.append(Wave(start_s, press_s, shape))

    def _evoked(self, responder: Responder, shown: Shown, look: Attention) -> list[Wave]:
        return responder.waves(shown, look, self)

    def _eeg(self, stamps_s: Array) -> Array:
        """Return the EEG at these times, as (samples, channels) in microvolts."""
        self._blink(stamps_s)
        return self._add_waves(stamps_s, self._background(stamps_s))

    def response_gain(self, hz: float) -> float:
        """Return how strongly this person responds to flicker of that frequency; 1 is the usual size."""
        bumps = np.cos(2 * np.pi * hz / np.array([1.7, 2.9, 4.3]) + self._tuning).sum()
        traits = self.traits
        return float(traits.strength * traits.flicker_strength * np.exp(traits.unevenness * bumps / 1.2))

    def around(self, x: float, y: float, reach: float) -> Array:
        """Return each channel's weight for a source at (x, y) on the scalp: a Gaussian of width `reach`."""
        return np.asarray(np.exp(-((self._places - (x, y)) ** 2).sum(axis=1) / (2 * reach**2)))

    def _build_background(self) -> None:
        rate_hz, count = self.traits.rate_hz, len(self._places)
        # Poles and zeros in turn give a spectrum that falls roughly as 1/f.
        pink = signal.bilinear_zpk(-2 * np.pi * np.array([1, 10]), -2 * np.pi * np.array([0.3, 3, 30]), 1, rate_hz)
        alpha = signal.iirpeak(self.rng.uniform(9.3, 10.8), 14, rate_hz)
        self._pink, self._alpha = (
            _Noise(signal.zpk2sos(*pink), count, self.rng),
            _Noise(signal.tf2sos(*alpha), 2, self.rng),
        )
        spread = np.array([self.around(x, y, 0.35) for x, y in self._places]) + 0.6 * np.eye(count)
        self._spread = 11 * spread / np.linalg.norm(spread, axis=0)
        self._alpha_pattern = np.array([self.around(side, -0.65, 0.45) for side in (-0.25, 0.25)])
        self._mains, self._offsets = self.rng.uniform(1, 4, count), self.rng.uniform(-300, 300, count)

    def _background(self, stamps_s: Array) -> Array:
        alpha = (16 if self.eyes_closed else 3.5) * self._alpha(len(stamps_s)) @ self._alpha_pattern
        sensor = 1.5 * self.rng.standard_normal(alpha.shape)
        mains = np.sin(2 * np.pi * 50 * stamps_s)[:, None] * self._mains
        return np.asarray(self._pink(len(stamps_s)) @ self._spread + alpha + sensor + mains + self._offsets)

    def _blink(self, stamps_s: Array) -> None:
        chance = self.traits.blinks_per_minute / 60 / self.traits.rate_hz * (not self.eyes_closed)
        for start_s in stamps_s[self.rng.random(len(stamps_s)) < chance]:
            self._waves.append(bump(start_s + 0.24, 0.06, 140 * self.around(0, 1, 0.5)))
