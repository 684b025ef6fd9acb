"""Keeps a field of another program in step with a draft."""

from concurrent.futures import Future, wait
from os.path import commonprefix
from typing import TypeVar

from speller.desktop import Desktop, Window
from speller.language.draft import Draft, State

_Result = TypeVar("_Result")
_PATIENCE_S = 5.0


def result_of(action: Future[_Result], if_slow: _Result) -> _Result:
    """Wait for an action, so that the next keyboard shows how it left things. Return `if_slow` if it takes long."""
    return action.result() if wait([action], _PATIENCE_S).done else if_slow


class TypingOut:
    """Sends a draft's changes to the window that the person was shown. Only what it typed there can be erased."""

    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        self.window = self._target
        self._sent = ""  # of the draft, from its floor

    @property
    def is_stale(self) -> bool:
        """Whether another window has the focus, or somebody else may have moved the caret."""
        return self._has_moved or (bool(self._sent) and self._desktop.touched)

    def catch_up(self, draft: Draft) -> bool:
        """Take up the window that has the focus, and return whether that, or a touch, has changed anything."""
        if is_stale := self.is_stale:
            self.leave_field(draft, anew=self._has_moved)
        self.window = self._target
        return is_stale

    def send(self, draft: Draft, with_last_space: bool) -> None:
        """Send what has changed. A space that a suggestion brought waits, so that none ends a field."""
        wanted = draft.whole[draft.floor :]
        if not (with_last_space or self._sent.startswith(wanted)):
            wanted = wanted.removesuffix(" ")
        if not self.window or wanted == self._sent:
            return
        kept = len(commonprefix([self._sent, wanted]))
        if too_many := len(self._sent) - kept:
            self._sent = self._sent[
                : len(self._sent) - result_of(self._desktop.erase(too_many, self.window.id), too_many)
            ]
        if len(self._sent) == kept and (new := wanted[kept:]):
            self._sent += new[: result_of(self._desktop.type(new, self.window.id), len(new))]
        if "\n" in self._sent:  # Enter may have sent a message, or gone to the next field
            self.leave_field(draft, anew=False)

    def leave_field(self, draft: Draft, anew: bool = True) -> None:
        """Put what was sent out of Erase's reach. What has reached no program yet stays, but for a password."""
        written = draft.whole[draft.floor :]
        unsent = written[len(self._sent) :] if written.startswith(self._sent) and draft.purpose != "secret" else ""
        draft.state = State(draft.whole[: draft.floor] + self._sent)
        draft.seal(anew)
        draft.state, self._sent = State(draft.whole + (unsent.lstrip() if anew else unsent)), ""

    @property
    def _target(self) -> Window | None:
        """The window that may get keys. A terminal may not, since it would run them."""
        window = self._desktop.focused
        return window if window and not (window.own or window.terminal) else None

    @property
    def _has_moved(self) -> bool:
        target = self._target
        return (target and target.id) != (self.window and self.window.id)
