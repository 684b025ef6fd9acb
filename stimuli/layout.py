"""Keyboards: where the keys are, and what each page calls them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from stimuli.errors import SpellerError

MOST_KEYS = 256
MAIN = "letters"
BLANK = "BLANK"
MORE, PHRASES, ANSWERS = "more", "phrases", "answers"
_MENU_KEYS = ("MY_MESSAGES", "MY_OPTIONS", "SAY_YES", "SAY_NO")
_LEAST_PLACES = 6
USUAL_GAP = 0.15


@dataclass(frozen=True)
class Cell:
    """A key's place, in key widths from the top left corner."""

    x: float
    y: float
    width: float = 1.0

    @property
    def centre(self) -> tuple[float, float]:
        """The (x, y) of the key's middle, in key widths."""
        return self.x + self.width / 2, self.y + 0.5


@dataclass(frozen=True)
class Layout:
    """A keyboard's cells, and the names of the keys on each of its pages and menus.

    Every page uses the same cells, so a decoder only ever chooses a position.
    """

    cells: tuple[Cell, ...]
    pages: Mapping[str, tuple[str, ...]] = field(hash=False)
    menus: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)  # by the key that opens each
    start: str = MAIN
    lends: tuple[str, ...] = ()  # letters whose keys stand for suggestions while they are unlikely
    gap: float = USUAL_GAP  # between keys, as a share of the step from one to the next

    @classmethod
    def from_rows(
        cls,
        pages: Mapping[str, Sequence[str]],
        menus: Mapping[str, str] | None = None,
        start: str = MAIN,
        lends: str = "",
        gap: float = USUAL_GAP,
    ) -> "Layout":
        """Build from rows of space-separated names. `SPACE*4` on the main page is four keys wide."""
        if MAIN not in pages:
            raise SpellerError(f"The layout has no page named '{MAIN}'. Add one under [pages].")
        if {"ı", "İ"} & {word for rows in pages.values() for row in rows for word in row.split()}:
            turkish = {"i": "İ", "ı": "I"}
            pages = {
                page: [" ".join(turkish.get(w, w) for w in row.split()) for row in rows] for page, rows in pages.items()
            }
        rows = [[_name_and_width(word) for word in row.split()] for row in pages[MAIN] if row.strip()]
        names = {page: _page_names(page, lines, [len(row) for row in rows]) for page, lines in pages.items()}
        _check_main_page(names[MAIN])
        listed = {_canonical(key): tuple(map(_canonical, row.split())) for key, row in (menus or {}).items()}
        cells = _centred_cells([[width for _, width in row] for row in rows])
        layout = cls(cells, names, listed, start, tuple(map(_canonical, lends.split())), gap)
        _check_pages(layout)
        return layout

    @classmethod
    def grid(cls, keys: Sequence[str], columns: int) -> "Layout":
        """Build a plain grid with one page, for recordings that bring their own keys."""
        cells = tuple(Cell(index % columns, index // columns) for index in range(len(keys)))
        return cls(cells, {MAIN: tuple(keys)})

    @property
    def keys(self) -> tuple[str, ...]:
        """The main page's names, by which events name positions."""
        return self.pages[MAIN]

    @cached_property
    def is_turkish(self) -> bool:
        """Whether i and ı are two letters, with the capitals İ and I."""
        return any("İ" in names for names in self.pages.values())

    def lower(self, text: str) -> str:
        """Return the text in lower case, by the Turkish rules for I and İ if the layout is Turkish."""
        return (text.replace("İ", "i").replace("I", "ı") if self.is_turkish else text).lower()

    def upper(self, char: str) -> str:
        """Return a character's capital as one character. That of i is İ if the layout is Turkish."""
        return "İ" if char == "i" and self.is_turkish else char.upper()[0]

    @property
    def size(self) -> tuple[float, float]:
        """The keyboard's width and height, in key widths."""
        return max(cell.x + cell.width for cell in self.cells), max(cell.y for cell in self.cells) + 1

    @property
    def shape(self) -> tuple[int, int] | None:
        """The numbers of rows and columns, or None where the keys do not form a full grid."""
        rows = round(self.size[1])
        lengths = {sum(cell.y == row for cell in self.cells) for row in range(rows)}
        return (rows, lengths.pop()) if len(lengths) == 1 else None

    @cached_property
    def places(self) -> dict[int, Cell]:
        """The wide keys of a menu: up to three or four in a row, each chosen as the key in its middle."""
        places = {}
        for row in range(round(self.size[1])):
            keys = [key for key, cell in enumerate(self.cells) if cell.y == row]
            parts = np.array_split(keys, len(keys) if len(keys) <= 4 else 3)
            for at, part in enumerate(parts):
                key = self.back_key if self.back_key in part else part[(len(part) - 1) // 2]
                places[int(key)] = Cell(at * self.size[0] / len(parts), row, self.size[0] / len(parts))
        return places

    @property
    def back_key(self) -> int:
        """The position of Back on the second page, which it keeps on every menu; or -1 where there is none."""
        second = self.pages.get(MORE, ())
        return second.index("BACK") if "BACK" in second else -1

    @cached_property
    def cells_with_spare(self) -> tuple[Cell, ...] | None:
        """The cells and a spare one, for which a top row of suggestions makes room. None without such a row."""
        top = [key for key, cell in enumerate(self.cells) if cell.y == 0]
        if len(top) < 2 or not all(self.keys[key].startswith("WORD") for key in top):
            return None
        width = self.size[0] / (len(top) + 1)
        row = [Cell(place * width, 0, width) for place in range(len(top) + 1)]
        return (*row[:-1], *self.cells[len(top) :], row[-1])

    @cached_property
    def neighbours(self) -> NDArray[np.bool_]:
        """A (keys, keys) mask of which keys touch, at a side or a corner."""
        x, y = np.array([cell.centre for cell in self.cells]).T
        width = np.array([cell.width for cell in self.cells])
        across = np.abs(x[:, None] - x) - (width[:, None] + width) / 2
        return np.asarray((across < 0.01) & (np.abs(y[:, None] - y) < 1.01) & ~np.eye(len(x), dtype=bool))


def _name_and_width(word: str) -> tuple[str, float]:
    name, _, width = word.rpartition("*")
    if name and width.replace(".", "", 1).isdecimal() and float(width) > 0:
        return _canonical(name), float(width)
    return _canonical(word), 1.0


def _canonical(name: str) -> str:
    """Return a key's name in capitals, except with ß, ς or ı, which would not come back from theirs."""
    return name.upper() if name.upper().lower() == name.lower() else name


def _page_names(page: str, lines: Sequence[str], lengths: list[int]) -> tuple[str, ...]:
    rows = [[_name_and_width(word)[0] for word in line.split()] for line in lines if line.strip()]
    found = [len(row) for row in rows]
    if found != lengths:
        raise SpellerError(
            f"Page '{page}' has rows of {found} keys, but page '{MAIN}' has {lengths}. Fill gaps with {BLANK}."
        )
    return tuple(name for row in rows for name in row)


def _check_main_page(names: tuple[str, ...]) -> None:
    if not 2 <= len(names) <= MOST_KEYS:
        raise SpellerError(f"The layout has {len(names)} keys. Give it 2 to {MOST_KEYS}.")
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise SpellerError(f"Page '{MAIN}' has {', '.join(twice)} more than once. Give each key its own name.")


def _check_pages(layout: Layout) -> None:
    names = {name for page in (*layout.pages.values(), *layout.menus.values()) for name in page}
    if unknown := sorted(set(layout.pages) - {MAIN, MORE, PHRASES}):
        raise SpellerError(f"No key opens a page '{unknown[0]}'. Name it {MORE} or {PHRASES}, or make it a menu.")
    if unknown := sorted(set(layout.menus) - names):
        raise SpellerError(f"No key opens the menu '{unknown[0]}'. Add a key of that name.")
    if "MORE" in names and MORE not in layout.pages:
        raise SpellerError(f"The key MORE needs a page '{MORE}'. Add one, or put {BLANK} in the key's place.")
    if lost := [name for name in layout.lends if name not in layout.keys or name not in layout.pages.get(MORE, ())]:
        raise SpellerError(f"The key {lost[0]} cannot be lent. Put it on both pages, so that it can always be typed.")
    if layout.start not in (MAIN, ANSWERS):
        raise SpellerError(f"A layout cannot start on '{layout.start}'. Choose {MAIN} or {ANSWERS}.")
    opening = names & {*_MENU_KEYS, *layout.menus, *(() if PHRASES in layout.pages else ("PHRASES",))}
    if (opening or layout.start == ANSWERS) and len(layout.places) < _LEAST_PLACES:
        raise SpellerError(f"The layout is too small for the menu of {min(opening or {ANSWERS})}. Add a row.")


def _centred_cells(rows: list[list[float]]) -> tuple[Cell, ...]:
    widest = max(sum(row) for row in rows)
    return tuple(
        Cell((widest - sum(row)) / 2 + sum(row[:column]), y, width)
        for y, row in enumerate(rows)
        for column, width in enumerate(row)
    )
