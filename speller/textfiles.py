"""Reads text and TOML in whichever encoding people save them, and words the messages about such input."""

import codecs
import difflib
import locale
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stimuli.errors import SpellerError

MOST_TEXT_BYTES = 64 * 2**20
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


def check_replaceable(path: Path, *suffixes: str) -> None:
    """Refuse a path that exists and has none of these suffixes.

    A slip in the name of an output must not destroy a file of another kind, such as a recording.
    """
    if path.exists() and path.suffix.lower() not in suffixes:
        raise SpellerError(f"{path} exists, and was left alone. Choose a name that ends in {suffixes[0]}.")


def nearest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that points to what was probably meant, or else lists the choices."""
    choices = sorted(known)
    close = difflib.get_close_matches(name, choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(choices) or 'none so far'}."


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 gap" or "2 gaps"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
