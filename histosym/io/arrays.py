"""Named arrays, from NumPy, MATLAB or JSON, as a table.

The numeric matrices of a MATLAB file of level 5 (versions 5 to 7) are taken here as views of its bytes.
`scipy.io.loadmat` would allocate whatever size a header states, and its compiled reader can crash on a damaged one.
"""

import io
import json
import math
import struct
import zlib
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from histosym import limits
from histosym.errors import InputError, located
from histosym.io.cells import Cell, Grid, Row, Table, Unreadable, check_columns, check_rows
from histosym.io.layout import find_table
from histosym.io.names import axis_name, meaning
from histosym.io.reading import Options
from histosym.io.sources import check_unpacked, check_values, reading_binary
from histosym.wording import choices, listed, quoted

#: An array, or what stands in its place, such as "a struct".
Arrays = dict[str, np.ndarray | str]

_CENTRES = ("centers", "centres", "center", "centre")
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_COMPLEX, _LOGICAL = 0x800, 0x200
_NUMERIC_CLASSES = range(6, 16)
_OTHER_CLASSES = {1: "a cell array", 2: "a struct", 4: "text", 5: "a sparse matrix"}
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MOST_VARIABLES = 10_000


def read_arrays(data: bytes) -> Arrays | None:
    """The arrays of an .npy or a .mat file, or None for any other content."""
    if data.startswith(b"\x93NUMPY"):
        return {"": _read_npy(data)}
    return _read_level_5(data) if _is_level_5(data) else _read_level_4(data) if _is_level_4(data) else None


def _read_npy(data: bytes) -> np.ndarray | str:
    """A view of the bytes, so that a header that lies allocates nothing. Pickles are never loaded."""
    with reading_binary("NumPy array"):
        stream = io.BytesIO(data)
        major, _ = np.lib.format.read_magic(stream)
        read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        shape, fortran_order, dtype = read_header(stream)
        if dtype.hasobject:
            return "an array of pickled objects, which is unsafe to load"
        count = math.prod(shape)
        if min(shape, default=0) < 0 or count * dtype.itemsize > len(data) - stream.tell():
            raise InputError(f"the array is cut short: its header announces the shape {quoted(shape)}")
        check_values(count * len(dtype.names or "1"))
        return np.frombuffer(data, dtype, count, stream.tell()).reshape(shape, order="F" if fortran_order else "C")


def read_npz(members: dict[str, bytes]) -> Arrays:
    arrays = {}
    for name, content in members.items():
        with located(quoted(name)):
            arrays[name.removesuffix(".npy")] = _read_npy(content)
    return arrays


def array_table(arrays: Arrays, options: Options) -> Table:
    """Set side by side the arrays that ``--array`` names, else those whose names we know, else the only one."""
    chosen = _choose(arrays, options.array)
    blocks = {name: _matrix(name, arrays[name], options.transpose) for name in chosen}
    notes = ["Transposed: each column of the file is a support."] * options.transpose
    _orient(blocks, options, notes)
    count = max(len(block) for block in blocks.values())
    for name, value in arrays.items():
        if options.array is None and name not in blocks and _is_data(value, count, blocks):
            blocks[name] = np.reshape(value, (-1, 1))
    check_rows(count)
    check_columns(width := sum(len(block.dtype.names or ()) or block.shape[1] for block in blocks.values()))
    check_values(count * width)
    names: list[str] = []
    columns: list[list[Any]] = []
    for name, block in blocks.items():
        names += _names(name, block, alone=len(blocks) == 1)
        columns += _columns(name, block, count, blocks)
    unused = [quoted(name) for name in arrays if name not in blocks]
    surplus = [f"its array {name}" for name in unused]
    if any(blocks):
        notes.append(f"Read {listed(map(quoted, blocks))}" + (f"; not {listed(unused, 'or')}." if unused else "."))
    if any(block.dtype.kind in "fV" for block in blocks.values()):
        notes.append("Floating-point entries are taken at their exact binary values.")
    rows = [Row(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True), 1)]
    return Table(rows, word="column" if options.transpose else "row", notes=notes, surplus=surplus, names=names)


def _choose(arrays: Arrays, wanted: str | None) -> list[str]:
    if not arrays:
        raise InputError("the file holds no array")
    if wanted is not None and "" not in arrays:
        names = [name.strip() for name in wanted.split(",")]
        for name in names:
            if name not in arrays:
                raise InputError(f"--array: there is no array {quoted(name)}; {choices(name, arrays)}")
        return names
    known = [name for name in arrays if _holds_centres(name) or meaning(name).role]
    if any(meaning(name).role not in ("radius", "diameter") for name in known):
        return known + [name for name in arrays if name not in known and meaning(name).may_be_size]
    usable = [name for name, value in arrays.items() if not isinstance(value, str) and value.dtype.kind not in "SU"]
    large = [name for name in usable if name in known or np.size(arrays[name]) > 1 or meaning(name).may_be_size]
    if len(names := large or usable or list(arrays)[:1]) > 1:
        raise InputError(
            f"there are several arrays, {listed(map(quoted, names))}: choose one with --array NAME, "
            "or set some side by side with --array NAME,NAME and name their columns with --columns"
        )
    return names


def _holds_centres(name: str) -> bool:
    return meaning(name).word in _CENTRES


def _is_data(value: np.ndarray | str, count: int, blocks: dict[str, np.ndarray]) -> bool:
    """Whether this is a vector with a number for each support, beside arrays that have names of their own."""
    if isinstance(value, str) or value.dtype.kind not in "fiuO" or value.ndim > 2 or count == 1:
        return False
    return value.size == max(value.shape, default=0) == count - any(meaning(name).role == "edges" for name in blocks)


def _matrix(name: str, value: np.ndarray | str, transpose: bool) -> np.ndarray:
    """A vector becomes a column, whichever way it lay."""
    what = f"the array {quoted(name)}" if name else "the array"
    if isinstance(value, str):
        raise InputError(f"{quoted(name) if name else 'this'} is {value}; save plain arrays of real numbers")
    kinds = {value.dtype[field].kind for field in value.dtype.names} if value.dtype.names else {value.dtype.kind}
    if kinds - set("fiuOUS"):
        hint = "; save the real and imaginary parts as x and y" * ("c" in kinds)
        raise InputError(f"{what} holds {quoted(value.dtype)}, not real numbers{hint}")
    if value.size == 0 or value.ndim > (1 if value.dtype.names else 2):
        raise InputError(f"{what} has the shape {value.shape}, but a matrix with one support a row is needed")
    if value.ndim < 2 or (len(value) == 1 and (meaning(name).role or value.size > limits.MAX_DIMENSION)):
        return value.reshape(-1, 1)
    return value.T if transpose else value


def _orient(blocks: dict[str, np.ndarray], options: Options, notes: list[str]) -> None:
    """Centres lie as the number of radii says; without that, a wide matrix is in doubt."""
    lengths = {len(block) for name, block in blocks.items() if meaning(name).role and block.size > 1}
    for name, block in blocks.items():
        count, width = block.shape
        if count == 1 and any(len(other) == width > 1 for other in blocks.values()):
            blocks[name] = block.T
        elif _holds_centres(name) and count not in lengths and width in lengths:
            blocks[name] = block.T
            notes.append(f"{quoted(name)} has one centre a column, as the number of radii shows.")
        elif (
            _holds_centres(name)
            and count < width != options.dimension
            and not (lengths or options.transpose or options.columns)
        ):
            raise InputError(
                f"{quoted(name)} has {count} rows and {width} columns: add --transpose if each column is a centre, "
                "or name the columns with --columns if each row is"
            )


def _names(name: str, block: np.ndarray, alone: bool) -> list[str]:
    width = block.shape[1]
    if block.dtype.names:
        return list(block.dtype.names)
    if _holds_centres(name):
        unit = f" [{meaning(name).unit}]" if meaning(name).unit else ""
        return [f"center {axis_name(axis, width)}{unit}" for axis in range(width)]
    return [name] if width == 1 and (meaning(name).role or not alone) else [""] * width


def _columns(name: str, block: np.ndarray, count: int, blocks: dict[str, np.ndarray]) -> list[list[Any]]:
    parts = [block[field][:, 0] for field in block.dtype.names] if block.dtype.names else list(block.T)
    columns = [(np.char.strip(part.astype(str)) if part.dtype.kind in "SU" else part).tolist() for part in parts]
    if block.size == 1 and (meaning(name).role in ("radius", "diameter", "") and not _holds_centres(name)):
        return [column * count for column in columns]
    if len(block) == count - 1 and any(meaning(other).role == "edges" for other in blocks):
        return [[*column, ""] for column in columns]
    if len(block) != count:
        longest = next(other for other in blocks if len(blocks[other]) == count)
        raise InputError(f"{quoted(longest)} has {count} rows, but {quoted(name)} has {len(block)}")
    return columns


def _is_level_5(data: bytes) -> bool:
    return data[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


def _is_level_4(data: bytes) -> bool:
    """These have no signature, but start with a small type code and a name of sensible length."""
    for order in "<>" if len(data) > 20 else "":
        code, _, _, imaginary, length = struct.unpack_from(f"{order}5I", data)
        if code < 1053 and imaginary < 2 and 1 < length <= 64:
            return True
    return False


def _read_level_4(data: bytes) -> Arrays:
    from scipy.io import loadmat  # in plain Python for this level, and bounded by the bytes that are there

    with reading_binary("MATLAB file"):
        found = loadmat(io.BytesIO(data))
    return {name: value if isinstance(value, np.ndarray) else "a sparse matrix" for name, value in found.items()}


def _read_level_5(data: bytes) -> Arrays:
    order = "<" if data[126:128] == b"IM" else ">"
    arrays: Arrays = {}
    unpacked = 0
    with reading_binary("MATLAB file"):
        for number, (kind, content) in enumerate(_elements(memoryview(data)[_HEADER_BYTES:], order), 1):
            if number > _MOST_VARIABLES:
                raise InputError(f"the file has more than {_MOST_VARIABLES} variables")
            if kind == _COMPRESSED:
                inflated = _inflate(content, order, unpacked)
                unpacked += len(inflated)
                kind, content = next(_elements(memoryview(inflated), order))
            if kind != _MATRIX:
                raise ValueError(f"variable {number} is no matrix")
            name, value = _variable(content, order)
            if name:
                arrays[name] = value
    return arrays


def _inflate(content: memoryview, order: str, unpacked: int) -> bytes:
    """No further than the element inside says it goes."""
    _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(content[:4096], 8))
    check_unpacked(unpacked + size)
    stream = zlib.decompressobj()
    inflated = stream.decompress(content, size + 16)
    if not stream.eof:
        raise ValueError("a compressed variable does not end where it should")
    return inflated


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and content. Up to four bytes of content share eight with their tag."""
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:
            kind, size, start, following = kind & 0xFFFF, min(kind >> 16, 4), position + 4, position + 8
        else:
            start = position + 8
            following = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > len(data):
            raise ValueError("a variable runs past the end")
        yield kind, data[start : start + size]
        position = following


def _variable(content: memoryview, order: str) -> tuple[str, np.ndarray | str]:
    parts = _elements(content, order)
    (flags,) = struct.unpack_from(f"{order}I", next(parts)[1])
    if flags & 0xFF == 17:  # a table, a string or another object, which states no shape
        return bytes(next(parts)[1][:64]).decode("latin-1"), "a MATLAB table or object"
    shape = np.frombuffer(next(parts)[1][: 4 * limits.MAX_DIMENSION], f"{order}i4").tolist()
    name = bytes(next(parts)[1][:64]).decode("latin-1")
    if flags & 0xFF not in _NUMERIC_CLASSES:
        return name, _OTHER_CLASSES.get(flags & 0xFF, "an object")
    if flags & (_COMPLEX | _LOGICAL):
        return name, "complex, not a matrix [real(z), imag(z)]" if flags & _COMPLEX else "logical"
    kind, values = next(parts)
    array = np.frombuffer(values, order + _TYPES[kind])
    if min(shape) < 0 or math.prod(shape) != array.size:
        raise ValueError(f"{name} does not have the size that it states")
    return name, array.reshape(shape, order="F")


def json_table(document: Any, options: Options) -> Table | None:
    """The table in ``document``, or None if that is meant as a configuration."""
    if isinstance(document, dict):
        placed = any(meaning(key).role or meaning(key).word in ("centers", "centres") for key in list(document)[:100])
        if not placed or document.keys() & {"supports", "format", "type"}:
            return None
        return array_table(_json_arrays(document), options)
    if not isinstance(document, list) or not document:
        return None
    check_rows(len(document))
    if all(isinstance(entry, dict) for entry in document):
        return None if "type" in document[0] and "x" not in document[0] else _records(document)
    rows = [entry if isinstance(entry, list) else [entry] for entry in document]
    grid = Grid([Row(number, list(map(_json_cell, row))) for number, row in enumerate(rows, 1)], word="row")
    if all(isinstance(entry, str) for entry in rows[0]) or options.transpose:
        return find_table(grid, options)
    check_columns(width := len(rows[0]))
    for row in grid.rows:
        if len(row.cells) != width or not width:
            raise InputError(
                f"row {row.number} has {len(row.cells)} entries" + f", but row 1 has {width}" * (width > 0)
            )
    return Table(grid.rows, word="row", names=[""] * width)


def _json_cell(value: Any) -> Cell:
    if isinstance(value, bool | list | dict):
        return Unreadable(f"expected a number, got {json.dumps(value) if isinstance(value, bool) else 'brackets'}")
    return "" if value is None else value.strip() if isinstance(value, str) else Decimal(value)


def _records(records: list[dict[str, Any]]) -> Table:
    check_columns(len(names := list(records[0])))
    for number, record in enumerate(records, 1):
        if odd := record.keys() ^ records[0].keys():
            raise InputError(f"records 1 and {number} differ in the key {quoted(min(odd))}")
    rows = [Row(number, [_json_cell(record[name]) for name in names]) for number, record in enumerate(records, 1)]
    return Table(rows, word="record", names=names)


def _json_arrays(document: dict[str, Any]) -> Arrays:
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
            array[i, j] = _json_cell(rows[i][j])
    return arrays
