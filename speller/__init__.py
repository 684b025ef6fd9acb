"""Type and speak through EEG. The names in `__all__` are the public interface; every other module is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from speller.analysis.evaluation import Result, evaluate
    from speller.cli import main
    from speller.decoding.decoder import Decoder
    from speller.decoding.trial import Band, Trial
    from speller.paradigms.p300.epoch_classifier import epoch_decoder
    from speller.paradigms.registry import register_decoder
    from stimuli.errors import SpellerError

__all__ = [
    "Band",
    "Decoder",
    "Result",
    "SpellerError",
    "Trial",
    "epoch_decoder",
    "evaluate",
    "main",
    "register_decoder",
]

_HOMES = {
    "speller.analysis.evaluation": ("Result", "evaluate"),
    "speller.cli": ("main",),
    "speller.decoding.decoder": ("Decoder",),
    "speller.paradigms.p300.epoch_classifier": ("epoch_decoder",),
    "speller.paradigms.registry": ("register_decoder",),
    "speller.decoding.trial": ("Band", "Trial"),
    "stimuli.errors": ("SpellerError",),
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that `speller --help` need not wait for NumPy."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'speller' has no attribute '{name}'")
