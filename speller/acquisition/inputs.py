"""Where live EEG comes from: an LSL stream, or an amplifier that is read directly."""

from dataclasses import dataclass

from speller.acquisition.amplifiers import Amplifier
from speller.acquisition.driver import DriverLink
from speller.acquisition.finding import find_stream
from speller.acquisition.inlet import LslLink
from speller.acquisition.link import Link
from stimuli.errors import SpellerError


@dataclass(frozen=True)
class Input:
    """A choice of an LSL stream or an amplifier. With neither, it is the one EEG stream that there is."""

    stream: str | None = None
    amplifier: Amplifier | None = None

    @classmethod
    def of(cls, stream: str | None, amplifier: str | None) -> "Input":
        """Make one from the values of `--stream` and `--amplifier`, refusing both at once."""
        if stream and amplifier:
            raise SpellerError("--stream and --amplifier both say where the EEG comes from. Give only one.")
        return cls(stream, Amplifier.parse(amplifier) if amplifier else None)

    @property
    def simulated(self) -> bool:
        """Whether it names a synthetic amplifier, or one that is played from a file."""
        return bool(self.amplifier and self.amplifier.simulated)

    def open(self) -> Link:
        """Find the stream or start the amplifier's driver, and return the open link."""
        return DriverLink(self.amplifier) if self.amplifier else LslLink(find_stream(self.stream))
