"""The one reader of numbers in tables: decimal points and commas, thousands, every kind of minus, and units."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

_SPACED = re.compile(r"[+-]?\d{1,3}([ '’\xa0\u2009\u202f]\d{3})+([.,]\d+)?")
_GROUPED = {point: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{point}\d*)?") for point, mark in (".,", ",.")}
_DECIMAL = {point: re.compile(rf"[+-]?\d*\{point}\d+(e[+-]?\d+)?", re.IGNORECASE) for point in ".,"}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LONGEST = 64  # characters; a longer cell is a remark
_AS_ASCII = str.maketrans("−–０１２３４５６７８９．，－＋％", "--0123456789.,-+%")
_ACCOUNTED = re.compile(r"\(\s*([\d.,][^()]*?)\s*\)|([\d.,].*?)\s*-")  # (3.9) and 3.9- are a spreadsheet's -3.9
_UNITS = {  # each with the unit that it is read in, and how many of those it is
    "hz": ("Hz", 1.0),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), ("s", 1.0)),
    **dict.fromkeys(("ms", "msec"), ("s", 1e-3)),
    "min": ("s", 60.0),
    **dict.fromkeys(("uv", "µv", "μv"), ("µV", 1.0)),
    "mv": ("µV", 1e3),
    "v": ("µV", 1e6),
    "%": ("%", 1.0),
    "db": ("dB", 1.0),
}
_WITH_UNIT = re.compile(rf"(.*[\d)-])\s*({'|'.join(_UNITS)})", re.IGNORECASE)


class Written(NamedTuple):
    """A cell taken apart: its digits with any minus in front, and its unit in lower case, or ""."""

    digits: str
    unit: str

    @classmethod
    def of(cls, cell: str) -> "Written":
        """Take a cell apart. One that is no number keeps its text as `digits`."""
        cell, sign, unit = cell.strip().translate(_AS_ASCII), "", ""
        if len(cell) > _LONGEST or cell[-1:].isdecimal():
            return cls(cell, unit)
        if found := _WITH_UNIT.fullmatch(cell):
            cell, unit = found[1], found[2]
        if found := _ACCOUNTED.fullmatch(cell):
            cell, sign = found[1] or found[2], "-"
            if not unit and (found := _WITH_UNIT.fullmatch(cell)):
                cell, unit = found[1], found[2]
        return cls(sign + cell, unit.lower())

    def factor(self, unit: str) -> float:
        """Return what the number is multiplied by to be in `unit`, or NaN if it measures something else."""
        if not self.unit:
            return 1.0
        (kind, size), (wanted, wanted_size) = (_UNITS.get(each, (each, 1.0)) for each in (self.unit, unit.lower()))
        return size / wanted_size if kind == wanted else math.nan


def unit_in(heading: str) -> str:
    """Return the unit that a column's heading ends in, as `frequency_hz` and `Time (ms)` do, or ""."""
    found = re.search(rf"[_ (\[]({'|'.join(_UNITS)})[)\]]?$", heading.lower())
    return found[1] if found else ""


class Notation(NamedTuple):
    """How a table writes its numbers. `point` is the decimal mark that a table plainly uses, if it does."""

    point: str = ""
    comma_likely: bool = False  # as in a table with semicolons between its cells

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str) -> "Notation":
        """Infer the notation from a table's cells and its delimiter."""
        marked = (Written.of(cell).digits for cell in cells if "." in cell or "," in cell)
        telling = [cell for cell in marked if not _EITHER.fullmatch(cell)]
        points = [
            p for p in ".," if any(_DECIMAL[p].fullmatch(cell) or _GROUPED[p].fullmatch(cell) for cell in telling)
        ]
        return cls(points[0] if len(points) == 1 else "", delimiter == ";")

    def is_ambiguous(self, cell: str) -> bool:
        """Return whether the cell can be read in two ways: 1,234 may be a little over one, or over a thousand."""
        if self.point or self.comma_likely or "," not in cell:
            return False
        return bool(_EITHER.fullmatch(Written.of(cell).digits))

    def guess(self, cell: str, unit: str | None = None) -> float:
        """Return the number that the cell most likely means, or NaN where it is no number.

        A cell that states its unit is converted to `unit`, and is NaN if that cannot be done. With None, its number is
        taken as it stands.
        """
        written = Written.of(cell)
        return self._plain(written.digits) * (1.0 if unit is None else written.factor(unit))

    def _plain(self, digits: str) -> float:
        digits = re.sub(r"[\s'’]", "", digits) if _SPACED.fullmatch(digits) else digits
        for point, mark in (".,", ",."):
            if _GROUPED[point].fullmatch(digits) and (self.point == point or not _EITHER.fullmatch(digits)):
                digits = digits.replace(mark, "")
                break
        try:
            return float(digits.replace(",", ".")) if "_" not in digits else math.nan
        except ValueError:
            return math.nan
