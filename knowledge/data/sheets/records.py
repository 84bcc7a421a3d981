"""JSON and JSON Lines. Each list of records is a table, and nested objects become columns."""

import json
import re
from collections.abc import Iterator
from typing import Any

from saywhat.knowledge.data.amounts import unmistakable
from saywhat.knowledge.data.sheets.model import Row, Sheet, tidy
from saywhat.knowledge.errors import SaywhatError


def _documents(origin: str, text: str) -> list[Any]:
    decoder, found, place = json.JSONDecoder(parse_float=unmistakable, parse_constant=lambda _: None), [], 0
    try:
        while (place := json.decoder.WHITESPACE.match(text, place).end()) < len(text):  # type: ignore[attr-defined]
            document, place = decoder.raw_decode(text, place)
            found.append(document)
    except json.JSONDecodeError as error:
        raise SaywhatError(f"{origin}:{error.lineno} is not valid JSON: {error.msg}.") from error
    except ValueError as error:
        raise SaywhatError(f"{origin} holds a number that is too long.") from error
    return found


def _text(value: Any) -> str:
    if isinstance(value, list):
        plain = not any(isinstance(each, dict | list) for each in value)
        return "; ".join(map(_text, value)) if plain else json.dumps(value, ensure_ascii=False)
    return "" if value is None else tidy(str(value)).encode(errors="replace").decode()


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key} ")
        else:
            yield _text(prefix + key), _text(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, dict | None) for each in value)


def _tables(name: str, document: Any) -> dict[str, list[dict[str, Any]]]:
    if _is_table(document):
        return {name: [record for record in document if record]}
    if isinstance(document, list) and document and all(isinstance(row, list) for row in document):
        return {name: [dict(zip(map(_text, document[0]), row)) for row in document[1:]]}
    if not isinstance(document, dict) or not document:
        return {}
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return _tables(name, [document["columns"], *document["data"]])
    if lists := {key: value for key, value in document.items() if _is_table(value)}:
        wrapped = len(lists) == 1 and next(iter(lists)).lower() in ("data", "results", "records", "rows", "value")
        return {name if wrapped else key: [record for record in value if record] for key, value in lists.items()}
    values = list(document.values())
    if all(isinstance(value, list) and len(value) == len(values[0]) for value in values):
        return {name: [dict(zip(document, row)) for row in zip(*values)]}
    if len(values) == 1 and isinstance(values[0], dict):
        return _tables(name, values[0])
    if all(isinstance(value, dict) for value in values):
        if all(key.isdigit() for key in values[0]):  # pandas writes each column as an object, by row number.
            return {name: [{key: column.get(row) for key, column in document.items()} for row in values[0]]}
        return {name: [{"key" if "name" in value else "name": key, **value} for key, value in document.items()]}
    return {name: [document]}


def read(name: str, origin: str, text: str) -> list[Sheet]:
    sheets = []
    try:
        documents = _documents(origin, text)
        for title, records in _tables(name, documents[0] if len(documents) == 1 else documents).items():
            flat = [dict(_flat(record)) for record in records]
            header = list(dict.fromkeys(key for record in flat for key in record))
            rows = [Row(line, [record.get(key, "") for key in header]) for line, record in enumerate(flat, 1)]
            sheets += [Sheet(_text(title), origin, header, rows)] if header else []
    except RecursionError as error:
        raise SaywhatError(f"{origin} is nested too deeply to be a table.") from error
    if not sheets:
        raise SaywhatError(f"{origin} is JSON, but holds no list of records.")
    return sheets


def is_list(start: bytes) -> bool:
    """Whether a file that starts so is a list of records, or has one on each line."""
    return bool(re.match(rb"\s*(\[\s*\{|\{[^\n]*\}\r?\n\{)", start))
