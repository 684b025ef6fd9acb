"""Sends the text to other programs: as keystrokes, to the clipboard, or to a file."""

import threading
from collections import deque
from collections.abc import Callable
from os.path import commonprefix
from pathlib import Path
from queue import Queue

from speller.feedback.keystrokes import BACKSPACE, open_keyboard
from speller.language import hangul
from speller.settings.schema import Output
from stimuli.errors import SpellerError

Target = Callable[[str], None]  # is given the whole text after each change


class Outputs:
    """Passes the text to the chosen outputs, from a thread of its own.

    Text from before this run is not sent, and is never erased in another program.
    """

    def __init__(self, output: Output, text: str) -> None:
        self.notice = ""
        self._old = text
        self._states = deque([(text, self._old)], maxlen=200)
        self._targets = [
            *([_keystrokes()] if output.keystrokes else []),
            *([_clipboard] if output.clipboard else []),
            *([_file(Path(output.file).expanduser())] if output.file else []),
        ]
        self._texts: Queue[str | None] = Queue()
        self._thread = threading.Thread(target=self._serve, name="outputs", daemon=True)
        self._thread.start()

    def send(self, text: str, restored: bool = False) -> None:
        """Queue this run's part of the whole text. Old text that was erased and is now `restored` is old still."""
        earlier = [old for own, old in self._states if restored and own == text]
        old = earlier[-1] if earlier else _mended(self._old, self._states[-1][0], text)
        self._old, added = (old, grown) if (grown := _grown(old, text)) is not None else (commonprefix([old, text]), "")
        self._states.append((text, self._old))
        self._texts.put(added + text[len(self._old) :])

    def close(self) -> None:
        """Send what is queued and end the thread, waiting up to 3 s for that."""
        self._texts.put(None)
        self._thread.join(3)

    def _serve(self) -> None:
        while (text := self._texts.get()) is not None:
            self.notice = ""
            for target in self._targets:
                try:
                    target(text)
                except Exception as error:
                    self.notice = f"The text did not reach the other program: {str(error).strip()[:90]}"


def _mended(old: str, before: str, text: str) -> str:
    """Return the old text as it stands after a change. One that the cursor made within it is old too."""
    own, same_end = len(before) - len(old), len(commonprefix([before[::-1], text[::-1]]))
    return text[: len(text) - own] if same_end > own and not text.startswith(old) else old


def _grown(old: str, text: str) -> str | None:
    """Return what the old text's last character has gained, as a syllable may, or None if the old text is gone."""
    was, now = (hangul.decompose(each[len(old) - 1 : len(old)]).lower() for each in (old, text))
    return now.removeprefix(was) if text.lower().startswith(old[:-1].lower()) and now.startswith(was) else None


def _keystrokes() -> Target:
    tap, sent = open_keyboard(), ""

    def send(text: str) -> None:
        nonlocal sent
        kept = len(commonprefix([sent, text]))
        for char in BACKSPACE * (len(sent) - kept) + text[kept:]:
            tap(char)
        sent = text

    return send


def _clipboard(text: str) -> None:
    import pyperclip

    pyperclip.copy(text)


def _file(path: Path) -> Target:
    """Return a target that adds to the file's end.

    Others may edit or move the file meanwhile, so only our own last characters are erased.
    """
    try:
        path.open("ab").close()
    except OSError as error:
        raise SpellerError(f"{path} cannot be written: {error.strerror}. Change output.file.") from error
    sent = ""

    def send(text: str) -> None:
        nonlocal sent
        kept = len(commonprefix([sent, text]))
        erased = sent[kept:].encode()
        with path.open("a+b") as file:
            start = file.seek(max(0, file.tell() - len(erased)))
            if file.read() == erased:
                file.truncate(start)
            file.write(text[kept:].encode())
        sent = text

    return send
