"""Keeps the meaning of layouts that were written before a control existed.

Any long name that is no control is a word key, so each new control takes a name that somebody's word may have. A layout
therefore states its format, and has only that format's controls.
"""

import re
from collections.abc import Mapping, Sequence

from speller.language.editor import as_word, is_reserved
from stimuli.errors import SpellerError
from stimuli.layout import MAIN

LAYOUT_FORMAT = 3
_FIRST = "MORE|PHRASES|BACK|SLEEP|WAKE|SPEAK|HELP|SHIFT|BACKSPACE|ERASE_WORD|UNDO|BLANK|(WORD|PHRASE)[1-9][0-9]*"
_OPENS_MENU = "SAY_YES|SAY_NO|MY_MESSAGES|MY_OPTIONS"
_IN_MENUS = (
    "NEXT_PAGE|CANCEL_CALL|NEW_MESSAGE|SAVE_PHRASE|PACE_DOWN|PACE_UP|LETTER_ECHO|VOLUME_DOWN|VOLUME_UP|OTHER_LANGUAGE"
    "|(EARLIER_|CATEGORY_).*"
)
# Never change these. Before a control is added to a format that has been released, list that format here, and raise
# LAYOUT_FORMAT.
_CONTROLS = {1: re.compile(_FIRST), 2: re.compile(f"{_FIRST}|{_OPENS_MENU}|{_IN_MENUS}")}
_NAME = re.compile(r"(\S+?)(\*[\d.]+)?(?!\S)")  # with its width
_MENU_PLACES = 6

Pages = Mapping[str, Sequence[str]]


def with_words_kept(
    pages: Pages, menus: Mapping[str, str], start: str, stated: int | None
) -> tuple[Pages, Mapping[str, str]]:
    """Return the pages and menus, with each name that became a control after the layout's format marked as a word."""
    if stated == LAYOUT_FORMAT:
        return pages, menus
    if stated is not None and stated not in _CONTROLS:
        raise SpellerError(f"Its format is {stated}, and this speller reads 1 to {LAYOUT_FORMAT}. Update the speller.")
    controls = _CONTROLS[stated or (2 if menus or start != MAIN or _opens_menus(pages) else 1)]

    def kept(found: re.Match[str]) -> str:
        name = found[1].upper()
        return as_word(name) + (found[2] or "") if is_reserved(name) and not controls.fullmatch(name) else found[0]

    return (
        {page: [_NAME.sub(kept, row) for row in rows] for page, rows in pages.items()},
        {_NAME.sub(kept, key): _NAME.sub(kept, row) for key, row in menus.items()},
    )


def _opens_menus(pages: Pages) -> bool:
    """Return whether a layout has a key that format 2 documented, and the room for its menu that format 2 required."""
    names = [found[1].upper() for rows in pages.values() for row in rows for found in _NAME.finditer(row)]
    lengths = [len(row.split()) for row in pages.get(MAIN, ())]
    roomy = sum(length if length <= 4 else 3 for length in lengths) >= _MENU_PLACES
    return roomy and any(re.fullmatch(_OPENS_MENU, name) for name in names)
