"""Opens any recording."""

import warnings
from pathlib import Path

from speller.acquisition.stamps import gap_notes
from speller.storage.formats.bci2000 import read_bci2000
from speller.storage.formats.bids_channels import with_channel_table
from speller.storage.formats.columns import read_columns
from speller.storage.formats.mne_files import read_with_mne
from speller.storage.formats.tables import with_event_table
from speller.storage.formats.xdf import read_xdf
from speller.storage.recording import Recording
from stimuli.errors import SpellerError

MOST_BYTES = 8 * 2**30
_READERS = {".xdf": read_xdf, ".dat": read_bci2000, ".csv": read_columns, ".txt": read_columns, ".tsv": read_columns}
_HEADERS = {".fdt": ".set", ".eeg": ".vhdr", ".vmrk": ".vhdr"}


def open_recording(path: Path) -> Recording:
    """Read an EEG file with the reader that its suffix calls for, and any tables of channels and events beside it.

    A companion file, such as BrainVision's .eeg, stands for its header.
    """
    if (header := path.with_suffix(_HEADERS.get(path.suffix.lower(), path.suffix)) if path.name else path).is_file():
        path = header
    if not path.exists() or (path.is_dir() and not path.suffix):
        raise SpellerError(f"There is no recording {path}. Give the path of an EEG file.")
    if path.stem.endswith("_events") or path.name.endswith("_channels.tsv"):
        what = path.stem.rpartition("_")[2]
        raise SpellerError(f"{path} holds {what}, and no EEG. Give the file beside it whose name ends in _eeg.")
    if path.stat().st_size > MOST_BYTES:
        raise SpellerError(f"{path} is over {MOST_BYTES >> 30} GB, more than the speller takes. Split it.")
    try:
        with warnings.catch_warnings(action="ignore"):
            recording = _READERS.get(path.suffix.lower(), read_with_mne)(path)
    except (SpellerError, MemoryError):
        raise
    except Exception as error:  # other people's readers fail in every way
        reason = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise SpellerError(
            f"{path} cannot be read as EEG ({reason}). Check that it is whole, with its companion files beside it."
        ) from error
    if not len(recording.stamps_s):
        raise SpellerError(f"{path} holds no samples. Choose another file.")
    recording = with_channel_table(recording).noting(*gap_notes(recording.stamps_s, recording.rate_hz))
    return recording if recording.selections else with_event_table(recording)
