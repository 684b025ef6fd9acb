"""The carer's log: every call, answer, fault and restart, as lines of plain text in the person's folder."""

import logging
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import get_args

from speller.guardian.status import Entry, Topic
from speller.log import LOG, LogFile, without_addresses

FILE_NAME = "calls.log"


def new_entry(topic: Topic, text: str) -> Entry:
    """Return an entry of this moment, on one line."""
    time = datetime.now().astimezone().isoformat(timespec="seconds")
    return Entry(time, topic, without_addresses(" ".join(text.split())))


def append(folder: Path | None, entry: Entry) -> None:
    """Write the entry to the program's log, and to the person's own if they have a folder."""
    LOG.info("%s: %s", entry.topic, entry.text)
    if folder and folder.is_dir():
        with closing(LogFile(folder / FILE_NAME)) as file:
            file.emit(logging.makeLogRecord({"msg": "\t".join(entry)}))


def read(folder: Path) -> list[Entry]:
    """Return the person's entries, oldest first. A line that a power cut has spoiled is passed over."""
    lines: list[str] = []
    for path in sorted(folder.glob(f"{FILE_NAME}*"), reverse=True):
        with suppress(OSError):
            lines += path.read_text("utf-8", "replace").splitlines()
    rows = (line.split("\t") for line in lines)
    return [Entry(*row) for row in rows if len(row) == 3 and row[1] in get_args(Topic)]  # type: ignore[arg-type]
