"""The settings of flashes, and what all keyboards that use them must keep to."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field, model_validator

from speller.loop.keyboard import Dial
from speller.settings.schema import LONGEST_SELECTION_S, Lower, Section, Settings
from stimuli import flash_orders, safety
from stimuli.errors import SpellerError
from stimuli.plans import Plan


class FlashSettings(Section):
    """The `flash` section of the settings: the pattern, the timing, the most rounds, and whether to steer."""

    pattern: Annotated[Literal[flash_orders.Pattern, "rsvp", "spoken"], Lower] = "sub-block"
    on_s: float = Field(default=0.1, ge=0.01, le=1)
    period_s: float = Field(default=0.125, ge=0.05, le=2)
    rounds: int = Field(default=5, ge=1, le=100)
    steered: bool = False

    @model_validator(mode="after")
    def _flashes_do_not_overlap(self) -> "FlashSettings":
        if self.on_s >= self.period_s:
            raise ValueError("on_s must be shorter than period_s")
        return self


def rate_dial(rates_hz: Sequence[float], lit: float) -> Dial:
    """Return a dial that offers these flash rates. `lit` is the share of each period in which something shows."""
    return {f"{hz:g} a second": {"flash.period_s": f"{1 / hz:.3f}", "flash.on_s": f"{lit / hz:.3f}"} for hz in rates_hz}


def check_length(*plans: Plan) -> None:
    """Raise `SpellerError` if any of the plans lasts longer than a selection may."""
    if (longest_s := max(plan.length_s for plan in plans)) > LONGEST_SELECTION_S:
        raise SpellerError(
            f"A selection would flash for {longest_s:.0f} s; the limit is {LONGEST_SELECTION_S:.0f} s. "
            "Lower flash.rounds and calibration.rounds."
        )


def rate_conflicts(
    period_s: float, allow_risky: bool, refresh_hz: float | None, sampling_hz: float | None
) -> list[safety.Conflict]:
    """Return a conflict if the flashes come at 15 Hz or more and that rate fails the checks on flicker."""
    limits = safety.Limits(LONGEST_SELECTION_S, allow_risky, refresh_hz, sampling_hz)
    fault = safety.RISKY_HZ[0] <= 1 / period_s and safety.frequency_fault(1 / period_s, limits)
    return [safety.Conflict((), f"A flash every {period_s:g} s {fault}")] if fault else []


def is_steered(settings: Settings) -> bool:
    """Return whether the evidence chooses the flashes.

    That takes `flash.steered`, the posterior stopping rule and the default decoder: others count on even rounds.
    """
    decoding = settings.decoding
    return settings.section("flash", FlashSettings).steered and (decoding.stop, decoding.decoder) == (
        "posterior",
        "default",
    )
