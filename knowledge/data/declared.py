"""What an engine's column types mean here, and the SQL that reads each as a plain number, date or text."""

import re

from saywhat.knowledge.data.database import Known

_TEXT = {"duckdb": "CAST({} AS VARCHAR)", "postgres": "CAST({} AS TEXT)", "mysql": "CAST({} AS CHAR)"}
_TEXT["trino"] = _TEXT["duckdb"]
EXACT = {"postgres": '({} COLLATE "C")', "mysql": "(CONVERT({} USING utf8mb4) COLLATE utf8mb4_bin)"}
"""Text that is told apart and sorted by code point, as the other engines do it, whatever the server's own collation."""
_NUMBERS = r"(tiny|small|medium|big|u|utiny|usmall|ubig|u?huge)?int(eger|\d)?|numeric|decimal|double|float8|serial"


def known(declared: str, dialect: str) -> Known | None:
    """None for a type that no question can use, such as an array, a document or a blob."""
    declared, text = declared.lower(), _TEXT.get(dialect, "{}")
    name = re.split(r"[ (]", declared)[0]
    if declared.endswith("]") or re.fullmatch(r"jsonb?|array|map|struct|row|union|\w*blob|bytea|\w*binary|null", name):
        return None
    if name in ("boolean", "bool") or declared in ("bit", "bit(1)"):
        whole = "({} + 0)" if dialect == "mysql" else "CAST({} AS INTEGER)"
        return Known("flag", reading=whole if dialect in _TEXT else "")
    if name in ("real", "float", "float4"):
        # 4.1 in single precision is not the 4.1 that a question holds, but its text is.
        double = "DOUBLE PRECISION" if dialect == "postgres" else "DOUBLE"
        return Known("number", reading=f"CAST({text} AS {double})" if dialect in _TEXT else "")
    if name == "money":
        return Known("number", reading="CAST({} AS NUMERIC)")
    if name == "interval":
        minutes = {"postgres": "EXTRACT(EPOCH FROM {}) / 60", "duckdb": "EPOCH({}) / 60"}
        minutes |= {"trino": "TO_MILLISECONDS({}) / 6e4"} if "day" in declared else {}
        return Known("number", "minutes", reading=f"({minutes[dialect]})") if dialect in minutes else None
    if name == "year":
        return Known("year", reading="({} + 0)")
    if name == "bit" and dialect == "mysql":
        return Known("number", reading="({} + 0)")
    if re.fullmatch(_NUMBERS, name):
        return Known("number")
    if name in ("time", "timetz"):
        length = f"CASE WHEN SUBSTRING({text}, 7, 2) = '00' THEN 5 ELSE 8 END"
        return Known("time", reading=f"SUBSTRING({text}, 1, {length})" if dialect in _TEXT else "")
    if name.startswith(("date", "timestamp")):
        zoned = "with time zone" in declared or name == "timestamptz"
        return Known("date", reading="CAST({} AS TIMESTAMP)" if zoned else "")
    if name in ("char", "character", "bpchar") and "varying" not in declared and dialect in ("postgres", "trino"):
        return Known(reading=f"RTRIM({text})")
    return Known() if re.search("char|text|string", name) else Known(reading=text)
