"""Tell a file's format by its content and its name, unpack it, and list a folder's data files."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from saywhat.knowledge import files, limits
from saywhat.knowledge.errors import SaywhatError, reason

TELLING_BYTES = 4000
"""From the start of a file, to tell its format by."""
READABLE = "CSV, TSV, JSON, JSON Lines, Parquet, xlsx, xls, ods, SQLite and DuckDB"
_PACKED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh.1AY": bz2.open, b"\xfd7zXZ": lzma.open}
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DATA_SUFFIXES = (".csv", ".tsv", ".tab", ".psv", ".parquet", ".sqlite", ".sqlite3", ".db", ".duckdb", ".ddb")
_FOREIGN = {
    **{rb"%PDF": "a PDF", rb"\x89PNG|\xff\xd8\xff|GIF8": "an image", rb"RIFF|fLaC|OggS|ID3\x03": "a recording"},
    **{rb"ARROW1|FEA1": "an Arrow (Feather) file", rb"Obj\x01": "an Avro file", rb"ORC[\0-\x1f]": "an ORC file"},
    **{rb"\x89HDF": "an HDF5 file", rb"\x80[\x02-\x05]": "a Python pickle", rb"\x93NUMPY": "a NumPy array"},
    **{rb"....Standard (Jet|ACE)": "an Access database", rb"\$FL[23]": "an SPSS file", rb"<stata_dta": "a Stata file"},
    **{rb"\x28\xb5\x2f\xfd": "a Zstandard archive", rb"7z\xbc\xaf|Rar!|.{257}ustar": "an archive"},
    **{rb"PGDMP|-- (MySQL|MariaDB) dump|--\s+-- PostgreSQL": "a database dump", rb"\{\\rtf": "an RTF document"},
    rb"(?i:(\xef\xbb\xbf)?\s*<(!doctype html|html|table))": "an HTML page",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "an XML file",
}
_FOREIGN_SUFFIXES = {".sql": "an SQL script", ".yaml": "a YAML file", ".yml": "a YAML file", ".xml": "an XML file"}
_FOREIGN_SUFFIXES |= {".dbf": "a dBase file", ".sas7bdat": "a SAS file", ".rds": "an R file", ".toml": "a TOML file"}
_ZIPPED = {"word/": "a Word document", "ppt/": "a PowerPoint file", "Index/": "an Apple Numbers file"}


def listed(paths: Sequence[Path]) -> list[Path]:
    """Folders give way to the data files in them."""
    found = []
    for path in paths:
        if not path.is_dir():
            found.append(path)
            continue
        try:
            inside = [each for each in sorted(path.iterdir()) if each.is_file() and each.name[0] not in ".~"]
        except OSError as error:
            raise SaywhatError(f"Cannot read {path}: {reason(error)}.") from error
        inside = [each for each in inside if suffix(each) in (*_DATA_SUFFIXES, *_JSON_SUFFIXES, *_WORKBOOK_SUFFIXES)]
        if not inside:
            raise SaywhatError(f"{path} is a folder with no data files. saywhat reads {READABLE}.")
        found += inside
    return found


def _bare(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in _PACKED_SUFFIXES else path


def stem(path: Path) -> str:
    return _bare(path).stem.encode(errors="replace").decode()


def suffix(path: Path) -> str:
    return _bare(path).suffix.lower()


def start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(TELLING_BYTES)
    except OSError as error:
        raise SaywhatError(f"Cannot read {path}: {reason(error)}.") from error


def unpacked(path: Path, copy: Path) -> Path:
    """The file itself, or else `copy`, with what it holds."""
    start = start_of(path)
    opener = next((opener for magic, opener in _PACKED.items() if re.match(magic, start)), None)
    if not opener:
        return path
    try:
        with opener(path) as packed, copy.open("wb") as plain:
            while chunk := packed.read(files.CHUNK_BYTES):
                plain.write(chunk)
                if plain.tell() > limits.UNPACKED_BYTES:
                    raise SaywhatError(f"{path} unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**9} GB.")
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise SaywhatError(f"Cannot unpack {path}: {reason(error)}.") from error
    return copy


def of(path: Path, content: Path | None = None) -> str:
    """sqlite, duckdb, parquet, workbook, json or delimited. `content` is the file unpacked."""
    start, ending = start_of(content or path), suffix(path)
    for magic, name in ((b"SQLite format 3", "sqlite"), (b"PAR1\x15", "parquet"), (b"\xd0\xcf\x11\xe0", "workbook")):
        if start.startswith(magic):
            return name
    if start[8:12] == b"DUCK" and b"\0" in start[:20]:
        return "duckdb"
    foreign = next((name for magic, name in _FOREIGN.items() if re.match(magic, start, re.S)), "")
    if start.startswith(b"PK\3\4") and not (foreign := _zipped(content or path)):
        return "workbook"
    if foreign := foreign or _FOREIGN_SUFFIXES.get(ending, ""):
        raise SaywhatError(f"{path} is {foreign}, which saywhat cannot read. It reads {READABLE}.")
    if ending in (".parquet", ".xlsx", ".ods") and start:
        return "parquet" if ending == ".parquet" else "workbook"
    text = start.decode(files.unicode_form(start) or "utf-8", "ignore")
    return "json" if ending in _JSON_SUFFIXES or re.match(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:', text) else "delimited"


def _zipped(path: Path) -> str:
    """What a zip file is, if it is no workbook."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "mimetype" in names:
                return "" if b"spreadsheet" in archive.open("mimetype").read(100) else "a document"
    except (zipfile.BadZipFile, OSError, zlib.error, NotImplementedError, RuntimeError):
        return ""
    if any(name.startswith("xl/") or name == "content.xml" for name in names):
        return ""
    return next((kind for top, kind in _ZIPPED.items() if any(n.startswith(top) for n in names)), "a zip archive")
