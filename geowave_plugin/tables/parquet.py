"""Tables in Apache Parquet."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.errors import InputError, listing, warn
from ..core.files import optional, parsing
from .columns import distinct_names


def is_parquet(file: Path) -> bool:
    """Return whether a file starts with Parquet's signature."""
    with file.open("rb") as opened:
        return opened.read(4) == b"PAR1"


def read_columns(source: Path | BinaryIO) -> dict[str, NDArray]:
    """Read columns of numbers or text from a path or an open file. Dates become text; nested columns are left out."""
    arrow = optional("pyarrow", "Parquet", "parquet")
    reader = optional("pyarrow.parquet", "Parquet", "parquet")
    types = arrow.types
    numeric_tests = (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean, types.is_null)
    with parsing("a Parquet file"):
        file = reader.ParquetFile(source)
        size = 24 * file.metadata.num_rows * file.metadata.num_columns
        memory.require(size, "Reading it", "Save fewer columns in one file.")
        table = file.read()
        columns = {}
        nested = []
        for name, column in zip(distinct_names(table.column_names), table.columns, strict=True):
            if types.is_dictionary(column.type):
                column = column.cast(column.type.value_type)
            if types.is_nested(column.type):
                nested.append(name)
            elif any(test(column.type) for test in numeric_tests):
                columns[name] = np.array(column.cast("float64", safe=False).to_numpy())
            else:
                columns[name] = np.array(column.cast("large_string").fill_null("").to_pylist(), str)
    if nested:
        warn(f"The columns {listing(nested)} were left out: each row needs one number or name.")
    if not columns:
        raise InputError("It has no column of numbers or text.")
    return {name: values for name, values in columns.items() if not name.startswith("__index_level")}  # of pandas
