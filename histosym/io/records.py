"""Tables written in JSON: a list of rows, a list of records, or an object of named lists."""

import json
from decimal import Decimal
from typing import Any

import numpy as np

from histosym.errors import InputError
from histosym.io.arrays import Arrays, array_table
from histosym.io.options import Options
from histosym.io.tables.grid import Cell, Grid, Row, Table, Unreadable, check_columns, check_rows
from histosym.io.tables.layout import find_table
from histosym.io.tables.names import meaning
from histosym.wording import quoted


def json_table(document: Any, options: Options) -> Table | None:
    """The table in ``document``, or None if that is meant as a configuration."""
    if isinstance(document, dict):
        placed = any(meaning(key).role or meaning(key).word in ("centers", "centres") for key in list(document)[:100])
        if not placed or document.keys() & {"supports", "format", "type"}:
            return None
        return array_table(_arrays(document), options)
    if not isinstance(document, list) or not document:
        return None
    check_rows(len(document))
    if all(isinstance(entry, dict) for entry in document):
        return None if "type" in document[0] and "x" not in document[0] else _records(document)
    rows = [entry if isinstance(entry, list) else [entry] for entry in document]
    grid = Grid([Row(number, list(map(_cell, row))) for number, row in enumerate(rows, 1)], word="row")
    if all(isinstance(entry, str) for entry in rows[0]) or options.transpose:
        return find_table(grid, options)
    check_columns(width := len(rows[0]))
    for row in grid.rows:
        if len(row.cells) != width or not width:
            raise InputError(
                f"row {row.number} has {len(row.cells)} entries" + f", but row 1 has {width}" * (width > 0)
            )
    return Table(grid.rows, word="row", names=[""] * width)


def _cell(value: Any) -> Cell:
    if isinstance(value, bool | list | dict):
        return Unreadable(f"expected a number, got {json.dumps(value) if isinstance(value, bool) else 'brackets'}")
    return "" if value is None else value.strip() if isinstance(value, str) else Decimal(value)


def _records(records: list[dict[str, Any]]) -> Table:
    check_columns(len(names := list(records[0])))
    for number, record in enumerate(records, 1):
        if odd := record.keys() ^ records[0].keys():
            raise InputError(f"records 1 and {number} differ in the key {quoted(min(odd))}")
    rows = [Row(number, [_cell(record[name]) for name in names]) for number, record in enumerate(records, 1)]
    return Table(rows, word="record", names=names)


def _arrays(document: dict[str, Any]) -> Arrays:
    arrays: Arrays = {}
    for key, value in document.items():
        if key in ("domain", "degree"):
            raise InputError(f'"{key}" belongs in a file that lists "supports"; beside plain lists, use --{key}')
        entries = value if isinstance(value, list) else [value]
        check_rows(len(entries))
        rows = [row if isinstance(row, list) else [row] for row in entries]
        check_rows(max(map(len, rows), default=0))
        if len({len(row) for row in rows}) > 1:
            raise InputError(f"the rows of {quoted(key)} differ in length")
        arrays[key] = array = np.empty((len(rows), len(rows[0]) if rows else 0), dtype=object)
        for i, j in np.ndindex(array.shape):
            array[i, j] = _cell(rows[i][j])
    return arrays
