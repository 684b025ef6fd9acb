"""The paradigms, and their decoders by name."""

from typing import Annotated, Any

from pydantic import create_model, model_validator

from speller.decoding.decoder import Decoder
from speller.paradigms.cvep.paradigm import Cvep
from speller.paradigms.interface import Paradigm
from speller.paradigms.p300.paradigm import P300
from speller.paradigms.ssvep.paradigm import Ssvep
from speller.settings.schema import Lower, Settings
from stimuli.errors import SpellerError

PARADIGMS: dict[str, Paradigm] = {each.name: each for each in (P300(), Ssvep(), Cvep())}
BY_EVENT = {event: each for each in PARADIGMS.values() for event in each.events}
DEFAULT = next(iter(PARADIGMS.values()))


class _Checked(Settings):
    paradigm: Annotated[str, Lower] = DEFAULT.name

    @model_validator(mode="after")
    def _suits_its_paradigm(self) -> "_Checked":
        if self.paradigm not in PARADIGMS:
            raise ValueError(f"there is no paradigm '{self.paradigm}'. Choose from: {', '.join(PARADIGMS)}")
        PARADIGMS[self.paradigm].check(self)
        return self


_SECTIONS: dict[str, Any] = {
    name: (kind, kind()) for each in PARADIGMS.values() for name, kind in each.sections.items()
}
AllSettings: type[Settings] = create_model("AllSettings", __base__=_Checked, __module__=__name__, **_SECTIONS)


def paradigm_of(settings: Settings) -> Paradigm:
    """Return the paradigm that the settings name."""
    return PARADIGMS[settings.paradigm]


def register_decoder(name: str, decoder: type[Decoder]) -> None:
    """Make a decoder available by name in this process."""
    if PARADIGMS[decoder.paradigm].decoders.setdefault(name.lower(), decoder) is not decoder:
        raise SpellerError(f"There already is a {decoder.paradigm} decoder named '{name}'. Choose another name.")


def decoder_class(paradigm: str, name: str) -> type[Decoder]:
    """Return a paradigm's decoder by its name, in any case, or raise `SpellerError` with the choices."""
    decoders = PARADIGMS[paradigm].decoders
    if name.lower() not in decoders:
        raise SpellerError(
            f"There is no {PARADIGMS[paradigm].title} decoder named '{name}'. Choose from: {', '.join(decoders)}."
        )
    return decoders[name.lower()]


def decoder_of(settings: Settings) -> type[Decoder]:
    """Return the class of the decoder that the settings name."""
    return decoder_class(settings.paradigm, settings.decoding.decoder)
