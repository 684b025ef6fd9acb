"""Words wrong, delay and invented text when synthesised speech and noise go through the real recogniser.

It needs `speller model --listening`. English is the shipped sentences, and other languages are their phrases.
"""

import argparse
import re
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.resources import files

import numpy as np
from scipy.signal import lfilter, resample_poly

from speller.feedback import piper_voices
from speller.feedback.sound import Sound
from speller.feedback.system_voices import espeak
from speller.guardian.alarm import sound_of
from speller.listening import model
from speller.listening.recogniser import Recogniser
from speller.listening.turns import CHUNK, RATE_HZ, Samples, Turns, voice_detector
from speller.settings.files import load_wording

RNG = np.random.default_rng(0)


def samples_of(sound: Sound) -> Samples:
    """Return a sound at the microphone's rate."""
    return resample_poly(np.frombuffer(sound.samples, np.int16) / 2**15, RATE_HZ, sound.rate_hz)


def hear(recogniser: Recogniser, sound: Samples, language: str) -> tuple[str, list[float]]:
    """Return the text of a sound, and the processor time that each of its turns took."""
    turns, texts, times_s = Turns(voice_detector()), [], []
    for chunk in sound[: len(sound) // CHUNK * CHUNK].astype(np.float32).reshape(-1, CHUNK):
        if (turn := turns.add(chunk, 0.0)) is not None:
            began_s = time.process_time()
            texts.append(recogniser.text_of(turn, language))
            times_s.append(time.process_time() - began_s)
    return " ".join(filter(None, texts)), times_s


def words_wrong(said: list[str], heard: list[str]) -> int:
    """Return the fewest words that must be changed, added or dropped."""
    costs = list(range(len(heard) + 1))
    for word in said:
        before, costs = costs, [costs[0] + 1]
        for at, other in enumerate(heard):
            costs.append(min(before[at] + (word != other), before[at + 1] + 1, costs[-1] + 1))
    return costs[-1]


def score(recogniser: Recogniser, speak: Callable[[str], Sound], texts: list[str], language: str, snr_db: int) -> str:
    """Return a line with the word error rate of these texts in white noise. A missed turn counts as all wrong."""
    wrong, count, missed, times_s = 0, 0, 0, []
    for text in texts:
        speech = 0.3 * samples_of(speak(text))
        sound = np.pad(speech, (RATE_HZ // 2, 3 * RATE_HZ // 2))
        heard, taken_s = hear(
            recogniser, sound + RNG.normal(0, speech.std() / 10 ** (snr_db / 20), len(sound)), language
        )
        said, got = (re.findall(r"\w+", re.sub("['’]", "", each.lower())) for each in (text, heard))
        wrong, count, missed = wrong + words_wrong(said, got), count + len(said), missed + (not heard)
        times_s += taken_s
    return f"{wrong / count:.0%} of {count} words wrong, {missed} turns missed, {np.median(times_s):.1f} s a turn"


def noises() -> Iterator[Samples]:
    """Yield 10 s each of silence, hiss, rumble, hum, clicks, a pump and every tune of the alarm, soft and loud."""
    times_s = np.arange(10 * RATE_HZ) / RATE_HZ
    hiss = RNG.normal(size=len(times_s))
    rumble = lfilter([1], [1, -0.98], hiss)
    kinds = [0 * hiss, hiss, rumble, np.sign(np.sin(100 * np.pi * times_s)), hiss * np.exp(-60 * (times_s % 0.7))]
    kinds.append(rumble * np.sin(np.pi * times_s / 2) ** 4)
    for tune in ("emergency", "fault", "gentle", "reminder", "answered"):
        kinds.append(np.resize(np.pad(samples_of(sound_of(tune)), (0, RATE_HZ)), len(times_s)))
    for kind in kinds:
        for level in (0.02, 0.8):
            yield np.pad(level * kind / max(np.abs(kind).max(), 1e-9), (0, RATE_HZ))


def main() -> None:
    """Print a line for each voice, and one for the noises."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("turns", type=int, nargs="?", default=20, help="for English; other languages get half")
    count, recogniser = parser.parse_args().turns, Recogniser(model.folder())
    english = (files("configs") / "sentences.txt").read_text("utf-8").splitlines()[1 : count + 1]
    if piper_voices.is_installed():
        speak = partial(piper_voices.Piper(None).render, speed=1.0)
        for snr_db in (30, 10):
            print(f"Piper, en, {snr_db} dB: {score(recogniser, speak, english, 'en', snr_db)}", flush=True)
    for language in ("en", "es", "fr", "de", "pt", "ko"):
        phrases = sorted(load_wording(language).phrases, key=len)[-count // 2 :]
        found = score(
            recogniser, partial(espeak, voice=language), english if language == "en" else phrases, language, 30
        )
        print(f"espeak-ng, {language}, 30 dB: {found}", flush=True)
    invented = [hear(recogniser, noise, "en")[0] for noise in noises()]
    print(f"Noises: text from {sum(map(bool, invented))} of {len(invented)}", *filter(None, invented))


if __name__ == "__main__":
    main()
