"""Named arrays, from NumPy, MATLAB or JSON, as a table."""

import io
import math
from typing import Any

import numpy as np

from histosym import limits
from histosym.errors import InputError, located
from histosym.io.archives import reading_binary
from histosym.io.options import Options
from histosym.io.sources import check_values
from histosym.io.tables.grid import Row, Table, check_columns, check_rows
from histosym.io.tables.names import meaning
from histosym.io.tables.plan import axis_name
from histosym.wording import choices, listed, quoted

#: An array, or what stands in its place, such as "a struct".
Arrays = dict[str, np.ndarray | str]

_CENTRES = ("centers", "centres", "center", "centre")


def read_npy(data: bytes) -> np.ndarray | str:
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
            arrays[name.removesuffix(".npy")] = read_npy(content)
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
