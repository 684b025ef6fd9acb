"""Numbers as people and spreadsheets write them: with a decimal point or comma, and with thousands set apart."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

_SPACED = re.compile(r"[+-]?\d{1,3}([ '’\u202f]\d{3})+([.,]\d+)?")
_GROUPED = {point: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{point}\d*)?") for point, mark in (".,", ",.")}
_DECIMAL = {point: re.compile(rf"[+-]?\d*\{point}\d+(e[+-]?\d+)?", re.IGNORECASE) for point in ".,"}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Notation(NamedTuple):
    """How a table writes its numbers. `point` is the decimal mark that a table plainly uses, if it does."""

    point: str = ""
    comma_likely: bool = False  # as in a table with semicolons between its cells

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str) -> "Notation":
        """Infer the notation from a table's cells and its delimiter."""
        telling = [cell for cell in cells if ("." in cell or "," in cell) and not _EITHER.fullmatch(cell)]
        points = [
            p for p in ".," if any(_DECIMAL[p].fullmatch(cell) or _GROUPED[p].fullmatch(cell) for cell in telling)
        ]
        return cls(points[0] if len(points) == 1 else "", delimiter == ";")

    def is_ambiguous(self, cell: str) -> bool:
        """Return whether the cell can be read in two ways: 1,234 may be a little over one, or over a thousand."""
        return not (self.point or self.comma_likely) and "," in cell and bool(_EITHER.fullmatch(cell))

    def guess(self, cell: str) -> float:
        """Return the number that the cell most likely means, or NaN where it is no number."""
        cell = cell.strip().replace("−", "-")
        cell = re.sub(r"[ '’\u202f]", "", cell) if _SPACED.fullmatch(cell) else cell
        for point, mark in (".,", ",."):
            if _GROUPED[point].fullmatch(cell) and (self.point == point or not _EITHER.fullmatch(cell)):
                cell = cell.replace(mark, "")
                break
        try:
            return float(cell.replace(",", ".")) if "_" not in cell else math.nan
        except ValueError:
            return math.nan
