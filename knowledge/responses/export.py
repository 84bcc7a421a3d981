"""Write a result to a CSV or JSON file."""

import csv
import json
from pathlib import Path
from typing import Any

from saywhat.knowledge import files
from saywhat.knowledge.errors import SaywhatError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _inert(cell: Any) -> Any:
    """A spreadsheet shows text after an apostrophe and never runs it."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def export(path: Path, columns: list[str], rows: list[list[Any]]) -> None:

    if path.suffix.lower() not in (".csv", ".json"):
        raise SaywhatError(f"Give {path.name} the ending .csv or .json.")
    if path.suffix.lower() == ".json":
        with files.new_text(path) as file:
            json.dump([dict(zip(columns, row)) for row in rows], file, ensure_ascii=False, indent=1, default=str)
    else:
        with files.new_text(path, "utf-8-sig") as file:
            csv.writer(file).writerows([map(_inert, row) for row in [columns, *rows]])
