"""Reads text, TOML and tables as people and spreadsheets really save them."""

import codecs
import csv
import difflib
import io
import locale
import math
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from speller.notation import Notation, unit_in
from stimuli.errors import SpellerError

MOST_TEXT_BYTES = 64 * 2**20
_SUMMARY = re.compile(
    r"((grand|sub|group|overall) ?)?(totals?|sum|mean|average|avg|median|sd|std|st\.? ?dev"
    r"|standard (deviation|error)|sem?|n|all|variance|range|iqr|(95 ?% )?ci"
    r"|min(imum)?|max(imum)?|count|overall|summe|mittelwert|moyenne|합계|평균|표준편차)( ?[:.(±].*)?",
    re.IGNORECASE,
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> str:
    """Read a text file in whichever encoding it has, with its line ends and Unicode form normalised."""
    try:
        if path.stat().st_size > most_bytes:
            raise SpellerError(f"{path} is over {most_bytes >> 20} MB, too large for a text file. Check the name.")
        data = path.read_bytes()
    except OSError as error:
        raise SpellerError(f"{path} cannot be read: {error.strerror}. Check the name.") from error
    text = data.decode(encoding) if (encoding := encoding_of(data)) else None
    if text is None or "\0" in text:
        raise SpellerError(f"{path} is not text in UTF-8, UTF-16, CP949 or Windows-1252. Save it as UTF-8.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").strip("\ufeff\x1a")
    return unicodedata.normalize("NFC", text)


def decoded(data: bytes) -> str:
    """Decode bytes without ever failing, for notes and labels, of which a wrong letter is better than a refusal."""
    return data.decode("ascii" if data.isascii() else encoding_of(data) or "cp1252", "replace")


def encoding_of(data: bytes, whole: bool = True) -> str | None:
    """Return the encoding that the bytes seem to be in, or None.

    Unless it is `whole`, `data` is only the start of a file. This computer's own code page comes before the guesses.
    """
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and data.count(0) > len(data) / 20:
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    own = [name for name in [locale.getencoding()] if name.startswith("cp") and name not in ("cp949", "cp1252")]
    korean = ["cp949", *(("utf-16-le", "utf-16-be") if 0 in data and not encodings else ())]  # Hangul has few zeros
    checks = dict.fromkeys(korean, _is_everyday_korean) | {"cp1252": _is_western}
    for encoding in encodings or ["utf-8", *own, *checks]:
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(data, whole)
        except UnicodeError:
            continue
        if encoding not in checks or checks[encoding](text):
            return encoding
    return None


def _is_western(text: str) -> bool:
    """Return whether text that was decoded as Windows-1252 looks right.

    Nearly any bytes pass as Windows-1252. Other scripts give runs of accents, or signs within words.
    """
    damaged_utf8, other_script = r"[ÂÃ][\xa0-\xbf]", r"[À-ÿ]{4}|[a-z][³¹£¥¾][a-z]"
    never_among_latin = re.search(r"[À-ÿ]{2}|[\xa1-ÿ]{4}", text) and not re.search(r"[A-Za-z][À-ÿ]|[À-ÿ][A-Za-z]", text)
    return not (re.search(f"{damaged_utf8}|{other_script}", text) or never_among_latin)


def _is_everyday_korean(text: str) -> bool:
    """Return whether nine in ten of the text's non-ASCII characters are common in Korean.

    Accented Latin text often passes as CP949, but then as rare syllables, which EUC-KR spells out in 8 bytes.
    """
    wide = [char for char in text if not char.isascii()]
    common = sum(len(char.encode("euc-kr", "ignore")) == 2 and not "\u4e00" <= char <= "\u9fff" for char in wide)
    return common >= 0.9 * len(wide)


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file, with its names in lower case."""
    text = read_text(path)
    try:
        found: dict[str, Any] = _lower_names(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SpellerError(
            f'{path} is not valid TOML: {error}. Write lines like name = "text" or name = 0.5, '
            "with straight quotes and a decimal point."
        ) from error
    return found


def _lower_names(value: Any) -> Any:
    if isinstance(value, dict):
        return {name.lower(): _lower_names(item) for name, item in value.items()}
    return [_lower_names(item) for item in value] if isinstance(value, list) else value


def read_lines(path: Path) -> list[str]:
    """Return a file's lines, stripped, without blank lines and comments. `#` starts a comment line."""
    lines = (line.strip() for line in read_text(path).split("\n"))
    return [line for line in lines if line and not line.startswith("#")]


def names_summary(label: str) -> bool:
    """Return whether a label names a summary, such as Total, Mean or SD."""
    return bool(_SUMMARY.fullmatch(label))


class Row(dict[str, str]):
    """A table's row by lower-case column name. It knows its place, for messages."""

    def __init__(self, cells: Iterable[tuple[str, str]], place: str) -> None:
        super().__init__(cells)
        self.place, self.notation = place, Notation()

    @property
    def is_summary(self) -> bool:
        """Whether it is a spreadsheet's total, or the like."""
        return names_summary(next(filter(None, self.values()), ""))

    def text(self, column: str) -> str:
        """Return the cell, or "" where it is absent or marked n/a."""
        cell = self.get(column, "")
        return "" if cell.lower() == "n/a" else cell

    def yes(self, column: str) -> bool:
        """Return whether the cell says yes. An empty one says no, and one that says neither is refused."""
        cell = self.text(column).lower()
        if cell not in ("", "yes", "no", "y", "n", "true", "false", "1", "0", "x"):
            raise SpellerError(f"{self.place}: {column} is '{cell}'. Write yes or no.")
        return cell in ("yes", "y", "true", "1", "x")

    def number(self, column: str, small: bool = False, unit: str = "") -> float:
        """Return the cell as a finite number, or refuse it.

        A `small` one cannot be in the thousands, so any mark in it is a decimal one. A cell that states its unit is
        converted to `unit`, or else to the one that the column's name ends in.
        """
        cell = self.text(column)
        if not small and self.notation.is_ambiguous(cell):
            either = f"{cell.replace(',', '.')} or {cell.replace(',', '')}"
            raise SpellerError(f"{self.place}: {column} is '{cell}', which can be read in two ways. Write {either}.")
        value = (Notation() if small else self.notation).guess(cell, unit or unit_in(column))
        if not math.isfinite(value):
            raise SpellerError(f"{self.place}: {column} is '{self.get(column, '')}'. Write a plain number like 8.25.")
        return value


def read_table(path: Path, columns: Sequence[str]) -> list[Row]:
    """Read the rows below the first line that names all `columns`. Tab, semicolon, comma or bar may part the cells."""
    lines = read_text(path).split("\n")
    for start, line in enumerate(lines[:50]):
        for delimiter in "\t;,|":
            header = [column_name(cell) for cell in next(csv.reader([line[:10_000]], delimiter=delimiter), [])]
            if set(columns) <= set(header):
                if twice := [name for name in columns if header.count(name) > 1]:
                    raise SpellerError(f"{path} has two columns called '{twice[0]}'. Rename one.")
                return _rows(path, header, "\n".join(lines[start + 1 :]), delimiter, start + 1)
    raise SpellerError(f"{path} has no header row with the columns {', '.join(columns)}. Add one.")


def column_name(cell: str) -> str:
    """Return a heading as a column's name: in lower case, with underscores for spaces and hyphens."""
    return "_".join(cell.strip().strip('"').lower().replace("-", " ").split())


def _rows(path: Path, header: list[str], body: str, delimiter: str, skipped: int) -> list[Row]:
    reader, rows = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True), []
    names = [f"{name}_{at + 1}" if name and name in header[:at] else name for at, name in enumerate(header)]
    line_number = skipped + 1
    try:
        for record in reader:
            cells, below = [cell.strip() for cell in record], "".join(record).split("\n")[1:]
            place, line_number = f"{path}, line {line_number}", skipped + reader.line_num + 1
            if any(line.count(delimiter) >= max(1, len(header) - 2) for line in below):
                raise SpellerError(f"{place} opens a quote that swallows the rows below it. Close or remove it.")
            if any(cells[len(header) :]):
                raise SpellerError(f"{place} has more cells than the header. Quote values that contain '{delimiter}'.")
            if any(cells) and not cells[0].startswith(("# ", "```")) and list(map(column_name, cells)) != header:
                rows.append(Row(zip(names, cells), place))
    except csv.Error as error:
        raise SpellerError(f"{path}, line {skipped + reader.line_num}: {error}. Check its quotes.") from error
    notation = Notation.of({cell for row in rows for cell in row.values()}, delimiter)
    for row in rows:
        row.notation = notation
    return rows


def spreadsheet_safe(value: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def check_replaceable(path: Path, *suffixes: str) -> None:
    """Refuse a path that exists and has none of these suffixes.

    A slip in the name of an output must not destroy a file of another kind, such as a recording.
    """
    if path.exists() and path.suffix.lower() not in suffixes:
        raise SpellerError(f"{path} exists, and was left alone. Choose a name that ends in {suffixes[0]}.")


def write_table(path: Path, rows: Sequence[dict[str, Any]], columns: Sequence[str] = ()) -> None:
    """Write the rows as a CSV file that spreadsheets open as UTF-8, with no text that they would run as a formula."""
    check_replaceable(path, ".csv")
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, columns or list(dict.fromkeys(name for row in rows for name in row)))
        writer.writerow({name: spreadsheet_safe(name) for name in writer.fieldnames})
        writer.writerows({name: spreadsheet_safe(value) for name, value in row.items()} for row in rows)


def nearest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that points to what was probably meant, or else lists the choices."""
    choices = sorted(known)
    close = difflib.get_close_matches(name, choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(choices) or 'none so far'}."


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 gap" or "2 gaps"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
