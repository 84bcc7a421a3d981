"""A result as a pandas or Polars frame. Neither library is imported until it is asked for."""

import importlib
from types import ModuleType
from typing import Any

from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.responses.export import distinct_names


def _library(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise SaywhatError(f"to_{name}() needs {name}. Install it with: pip install {name}") from error


def to_pandas(columns: list[str], rows: list[list[Any]]) -> Any:
    pandas = _library("pandas")
    frame = pandas.DataFrame(rows, columns=distinct_names(columns))
    for place, (name, values) in enumerate(zip(frame.columns, zip(*rows))):
        if frame.dtypes.iloc[place].kind == "f" and not any(isinstance(value, float) for value in values):
            frame[name] = pandas.array(values)  # Integers with gaps would become floats, and long ones lose digits.
    return frame


def to_polars(columns: list[str], rows: list[list[Any]]) -> Any:
    polars = _library("polars")
    series = [[row[place] for row in rows] for place in range(len(columns))]
    return polars.DataFrame(dict(zip(distinct_names(columns), series)), strict=False)
