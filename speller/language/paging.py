"""Which page is open, and what each position does on it."""

from collections.abc import Callable, Sequence

from stimuli.layout import ANSWERS, BLANK, MAIN, MORE, PHRASES, Layout

ASLEEP, WAKING, CANCELLING = "asleep", "waking", "cancelling"
MESSAGES, SAVING, OPTIONS = "messages", "saving", "options"
CALLS = ("HELP", "COME_HERE")  # an emergency, and a gentle call
OPTION_KEYS = ("PACE_DOWN", "PACE_UP", "LETTER_ECHO", "VOLUME_DOWN", "VOLUME_UP", "OTHER_LANGUAGE")
TOOL_KEYS = ("EDIT_TEXT", "COMPUTER_KEYS", "NAME_DONE")  # a layout may name them; they show only if a tool offers them
OPENS = {
    "MORE": MORE,
    "PHRASES": PHRASES,
    "BACK": MAIN,
    "SLEEP": ASLEEP,
    "SAY_YES": ANSWERS,
    "SAY_NO": ANSWERS,
    "MY_MESSAGES": MESSAGES,
    "SAVE_PHRASE": SAVING,
    "MY_OPTIONS": OPTIONS,
    **dict.fromkeys(OPTION_KEYS, OPTIONS),
}


class Paging:
    """The page that is open, and the way from page to page.

    A page that the layout does not spell out is a menu: its entries on wide keys, between Help and Back.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, self._help_key = layout, 0
        self.open(layout.start)

    @property
    def is_menu(self) -> bool:
        """Whether the open page is a menu, rather than a page of the layout or a step of waking or cancelling."""
        return self.page not in (*self.layout.pages, ASLEEP, WAKING, CANCELLING)

    def open(self, page: str, category: str = "") -> None:
        """Open a page at its first sheet. `category` chooses among the phrases."""
        self.page, self.category, self._sheet = page, category, 0

    def names(self, entries: Callable[[], Sequence[str]]) -> tuple[str, ...]:
        """Return the name of the key at each position. `entries` is called only for a menu."""
        if self.page in self.layout.pages:
            return self.layout.pages[self.page]
        placed = self._menu(entries()) if self.is_menu else self._few()
        return tuple(placed.get(key, BLANK) for key in range(len(self.layout.keys)))

    def turn(self, name: str, key: int, calling: str) -> None:
        """Open the page that follows that key. `calling` is the key whose call stands, which now offers to cancel."""
        if name == "NEXT_PAGE":
            self._sheet += 1
        elif name == calling:
            self._help_key = key
            self.open(CANCELLING)
        elif self.page == ASLEEP:
            self.open(WAKING)
        elif name in self.layout.menus:
            self.open(name)
        elif name == "WAKE" or self.page in (ANSWERS, CANCELLING, PHRASES):
            self.open(OPENS.get(name, self.layout.start))
        else:
            self.open(OPENS.get(name, MAIN))

    def _few(self) -> dict[int, str]:
        """Return the few keys of a page for sleeping, waking or cancelling, by position.

        A second step lies elsewhere than the first, so that a gaze that only stays put never makes it.
        """
        last = len(self.layout.keys) - 1
        if self.page == CANCELLING:
            others = [key for key in range(last + 1) if key != self._help_key]
            return {others[0]: "BACK", others[len(others) // 2]: "CANCEL_CALL"}
        return {last: "WAKE"} if self.page == ASLEEP else {0: "WAKE", last // 2: "HELP"}

    def _menu(self, entries: Sequence[str]) -> dict[int, str]:
        places = self.layout.places
        back = self.layout.back_key if self.layout.back_key in list(places)[1:] else list(places)[-1]
        first, *inner = (key for key in places if key != back)
        placed = {first: "HELP", back: "BACK"}
        if len(entries) == len(inner) + 1 and entries[-1].startswith("WORD"):  # a group of letters, on few keys
            own = self.layout.keys.index(self.page) if self.page in self.layout.keys else None
            in_order = sorted([first, *inner], key=lambda key: key == own)  # what moves to the spare place is no letter
            return placed | dict(zip(in_order, entries))
        if len(entries) > len(inner):
            placed[inner.pop()] = "NEXT_PAGE"
            entries = entries[self._sheet % -(-len(entries) // len(inner)) * len(inner) :]
        elif len(below := [key for key in inner if places[key].y > 0]) >= len(entries):
            inner = below
        return placed | dict(zip(inner, entries))
