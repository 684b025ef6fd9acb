"""Keeps what a person types: on disk, in their own words, and in other programs."""

from collections import Counter
from os.path import commonprefix
from pathlib import Path

from speller.feedback.outputs import Outputs
from speller.language import words
from speller.language.lexicon import Lexicon
from speller.storage import writing
from stimuli.errors import SpellerError

UNSAVED = "UNSAVED: this text could not be written to disk. Free some space; it is tried again by itself."


class TextStore:
    """Keeps the text.

    Without a folder, as in private mode, nothing is written. Only the person's free text teaches words.
    """

    def __init__(
        self, folder: Path | None, kind: writing.Kind, lexicon: Lexicon | None = None, outputs: Outputs | None = None
    ) -> None:
        self._folder, self._kind, self.lexicon, self._outputs = folder, kind, lexicon, outputs
        self._unsaved: str | None = None
        self.notice = ""

    def save(self, text: str) -> None:
        """Write the text to disk. Call it before the text is shown."""
        try:
            if self._folder:
                writing.save_text(self._folder, text, self._kind)
            self.notice, self._unsaved = "", None
        except (OSError, SpellerError):
            self.notice, self._unsaved = UNSAVED, text

    def quotable(self, message: str) -> str:
        """Return the last sentence, for a call to quote if the person has chosen so. In private mode there is none."""
        return words.last_sentence(message)[-200:] if self._folder else ""

    def retry(self) -> None:
        """Try again to write a text that could not be saved."""
        if self._unsaved is not None:
            self.save(self._unsaved)

    def pass_on(self, before: str, after: str, restored: bool = False) -> None:
        """Send a change to other programs and learn its words, after it is shown. An erased word is unlearned."""
        if self._outputs:
            self._outputs.send(after, restored)
        start = max(0, len(commonprefix([before, after])) - 200)
        change = Counter(words.pairs(after[start:]))
        change.subtract(words.pairs(before[start:]))
        if not (self._folder and self.lexicon and any(change.values())) or self._kind != "text":
            return
        try:
            with writing.changing_pairs(self._folder) as pairs:
                pairs.update(change)
            self.lexicon.learn(+pairs)
        except (OSError, SpellerError):
            self.notice = self.notice or "New words cannot be saved. Check the disk."
