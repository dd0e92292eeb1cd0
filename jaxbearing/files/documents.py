"""From bytes to raw tables, and back to TOML. Every file that a user gives is decoded here."""

import codecs
import json
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from jaxbearing.errors import CaseError

_LARGEST = 64 * 2**20
_DEEPEST = 8
_MOST_KEYS = 50_000
_TOO_DEEP = "Tables or lists are nested too deeply for a case. Check the brackets, and the dots in the keys."
# The strings and comments of TOML. One that is never closed matches too, which keeps the search linear.
_TEXTS = re.compile(
    r'"{3}(?:\\.|[^\\"]|"(?!""))*+"{0,5}|'
    r"'{3}(?:[^']|'(?!''))*+'{0,5}|"
    r"""'[^'\n]*+'?|"(?:\\.|[^"\\\n])*+"?|#[^\n]*""",
    re.DOTALL,
)
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
# What word processors and web pages put in place of quotes, spaces and minus signs.
_TYPOGRAPHY = str.maketrans("“”„‘’\u00a0\u2009\u202f\u3000−–", '"""\'\'    --', "\u200b\ufeff")


def decode_text(data: bytes) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, without its byte-order mark and with plain line ends."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if not encoding and 4 * data[:200].count(0) > len(data[:200]):
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    with suppress(UnicodeDecodeError):
        text = data.decode(encoding) if encoding else _utf8_or_windows(data)
        if "\0" not in text:
            return _plain_lines(text)
    raise CaseError("This is not text in UTF-8, UTF-16 or Windows-1252. Save it as plain text in UTF-8.")


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The raw tables of a TOML or JSON file."""
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise CaseError(f"Cannot read {path}: {reason}. Give the path of a TOML or JSON case file.") from None
    try:
        if len(data) > _LARGEST:
            raise CaseError(f"It is over {_LARGEST // 2**20} MB, too large for a case. Check the path.")
        text = decode_text(data)
        is_json = Path(path).suffix.lower() == ".json" or text.lstrip().startswith("{")
        return parse_document(text, "json" if is_json else "toml")
    except CaseError as error:
        raise CaseError(f"{path}: {error}", error.key) from None


def parse_document(data: bytes | str, form: str = "toml") -> dict[str, Any]:
    """The raw tables of a text in the `form` "toml" or "json", with every key in its plain spelling."""
    if form not in ("toml", "json"):
        raise CaseError(f"form = {quoted(form)} is not offered. Choose from: toml, json.", "form")
    text = _plain_lines(data) if isinstance(data, str) else decode_text(data)
    if not text.strip():
        raise CaseError("The text is empty. `jaxbearing example` writes a case to start from.")
    try:
        document = _parse(text, form)
    except CaseError:
        # Text pasted from a page is straightened, but only once it has failed, so that a valid string never changes.
        document = _parse(re.sub(r"(?m)^```\w*$", "", text.translate(_TYPOGRAPHY)), form)
    if not isinstance(document, dict):
        raise CaseError('The JSON is not an object. Write one with a member for each table, as in {"bearing": {...}}.')
    return with_plain_keys(document)


def dump_document(document: Mapping[str, object]) -> str:
    """Raw tables as TOML."""
    try:
        return tomli_w.dumps(document)
    except TypeError as error:
        raise CaseError(f"{error}. Give only numbers, text, lists and tables.") from None


def plain_name(text: str) -> str:
    """A key or a choice in lower case, with underscores between its words."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", text).strip().lower())


def with_plain_keys(document: object) -> dict[str, Any]:
    """A copy of raw tables, with each key as `plain_name` spells it."""
    plain = _plain(document, "", 0)
    if not isinstance(plain, dict):
        raise CaseError(f"A case is a set of tables, not {quoted(document)}. Start with a [bearing] table.")
    return plain


def _plain(value: object, key: str, depth: int) -> object:
    if depth > _DEEPEST:
        raise CaseError(_TOO_DEEP)
    if isinstance(value, Mapping):
        named = ((plain_name(str(name)), item) for name, item in value.items())
        return _table((name, _plain(item, name, depth + 1)) for name, item in named)
    if isinstance(value, int) and value.bit_length() > 1000:  # no float holds it, and Python may refuse to print it
        raise CaseError(f"{_printable(key)} has over 300 digits, so it is out of range. Give a smaller number.", key)
    return [_plain(item, key, depth + 1) for item in value] if isinstance(value, list) else value


def quoted(value: object) -> str:
    """A user's value as a file would hold it, cut short and with control characters escaped."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (ValueError, TypeError, RecursionError):
        text = "..."
    return _printable(text)


def _printable(text: str) -> str:
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:80])
    return shown + "..." * (len(text) > 80)


def _utf8_or_windows(data: bytes) -> str:
    # Byte by byte, because a file that two editors have saved can hold both.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS)


def _plain_lines(text: str) -> str:
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _table(pairs: Iterable[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise CaseError(f"The key {quoted(key)} is given twice. Remove one.", key)
        table[key] = value
    return table


def _check_keys(text: str) -> None:
    """Bound the work of `tomllib`, whose memory grows as the square of the number of parts in a dotted key."""
    bare = _TEXTS.sub("s", text)
    if re.search(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_DEEPEST}}}", bare) or "[" * 2 * _DEEPEST in bare:
        raise CaseError(_TOO_DEEP)
    if bare.count("=") + bare.count("[") > _MOST_KEYS:
        raise CaseError(f"It has over {_MOST_KEYS:,} keys and lists, too many for a case. Put points in a CSV table.")


def _parse(text: str, form: str) -> object:
    if form == "toml":
        _check_keys(text)
    try:
        return tomllib.loads(text) if form == "toml" else json.loads(text, object_pairs_hook=_table)
    except CaseError:
        raise
    except RecursionError:
        raise CaseError(_TOO_DEEP) from None
    except ValueError as error:
        raise _syntax_error(text, form, str(error)) from None


def _syntax_error(text: str, form: str, reason: str) -> CaseError:
    if "integer string conversion" in reason and (long := re.search(r"(?<!\d)\d{300}", text)):
        key = "".join(re.findall(r"(\w+)\W*[=:]", text[max(long.start() - 200, 0) : long.start()])[-1:]) or "A number"
        return CaseError(f"{key} has over 300 digits, so it is not valid. Give a smaller number.", key)
    lines, place = text.rstrip("\n").split("\n"), re.search(r"line (\d+)", reason)
    message = f"This is not valid {form.upper()}: {_printable(reason)}."
    if not place and "end of document" not in reason:
        return CaseError(message)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()
    message += f" Line {number} reads: {_printable(line)}"
    pair = re.fullmatch(r"(\w+)\s*[=:]\s*(.*)", line.partition("#")[0].strip()[:200]) if form == "toml" else None
    if "overwrite" in reason or "twice" in reason:
        message += "\nIt is given twice. Remove one."
    elif pair and pair[2] and not re.search(r"""["'\[{]""", pair[2]):
        message += f"\nWords, units and decimal commas need quotes: write {pair[1]} = {quoted(pair[2])}"
    return CaseError(message, pair[1] if pair else None)
