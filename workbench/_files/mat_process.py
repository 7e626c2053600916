"""The process in which SciPy, the HDF5 library and mat-io read MATLAB's files.

It runs as a script and imports nothing of the workbench. Each line of JSON that it is sent names a
job, and is answered with one line of JSON and then the bytes of some arrays.
"""

import faulthandler
import importlib.util
import io
import json
import os
import re
import struct
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import numpy as np

Reply = tuple[Any, list[Any]]
Place = dict[str, Any]

_SECONDS = 5
_SECONDS_PER_BYTE = 1e-7
_IDLE_SECONDS = 10
# The start of a variable that holds its name and shape, even if it is compressed.
_HEAD_BYTES = 2**13
_CHUNK = 2**20
# SciPy allocates whatever a header asks for. An honest one needs far less than this.
_SPARE_MEMORY, _MEMORY_PER_BYTE = 2**28, 40
# SciPy imports all of NumPy, and these would double the time that this process takes to start.
_NEVER_NEEDED = ("numpy.f2py", "numpy.testing", "numpy.ma", "numpy.polynomial", "numpy.fft")
# The format's numbers for types of data, for classes of arrays, and for their flags.
_INT32, _UINT32, _DOUBLE, _MATRIX, _COMPRESSED = 5, 6, 9, 14, 15
_NUMERIC_TYPES = {*range(1, 8), 9, 12, 13}
_SPARSE_CLASS, _SINGLE_CLASS, _OPAQUE_CLASS, _NUMERIC_CLASSES = 5, 7, 17, range(6, 16)
_LOGICAL, _COMPLEX = 0x200, 0x800
_V4_SPARSE = 2

_last_struct: dict[str, Any] = {}


def _defer(name: str) -> None:
    """Load this part of NumPy only if it is used."""
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(np, name.partition(".")[2], module)


def serve() -> None:
    for name in _NEVER_NEEDED:
        _defer(name)
    while True:
        _exit_after(_IDLE_SECONDS)
        line = sys.stdin.buffer.readline()
        faulthandler.cancel_dump_traceback_later()
        if not line:
            return
        _answer(json.loads(line))


def _answer(request: dict[str, Any]) -> None:
    message: dict[str, Any] = {"reply": None}
    arrays = []
    try:
        message["reply"], found = _JOBS[request.pop("job")](**request)
        arrays = [np.ascontiguousarray(array.ravel("F")) for array in found]
    except MemoryError:
        message["error"] = "it asks for more memory than there is, or than its size explains"
    except Exception as error:
        message["error"] = str(error).partition("\n")[0][:120] or type(error).__name__
    faulthandler.cancel_dump_traceback_later()
    message["arrays"] = [(array.dtype.str, array.nbytes) for array in arrays]
    sys.stdout.buffer.write(json.dumps(message).encode() + b"\n")
    for array in arrays:
        sys.stdout.buffer.write(array.view(np.uint8).data)
    sys.stdout.buffer.flush()


def _exit_after(seconds: float) -> None:
    # This watchdog needs no interpreter lock, so it also ends a loop inside a library.
    faulthandler.dump_traceback_later(seconds, exit=True)


def _exit_if_stuck(size: int) -> None:
    _exit_after(_SECONDS + _SECONDS_PER_BYTE * size)


@contextmanager
def _memory_for(size: int) -> Iterator[None]:
    if sys.platform != "linux" or not os.path.exists("/proc/self/statm"):
        yield
        return
    import resource

    with open("/proc/self/statm") as sizes:
        used = int(sizes.read().split()[0]) * resource.getpagesize()
    before = resource.getrlimit(resource.RLIMIT_AS)
    with suppress(ValueError, OSError):  # the user's own limit is lower
        limit = used + _SPARE_MEMORY + _MEMORY_PER_BYTE * size
        resource.setrlimit(resource.RLIMIT_AS, (limit, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


# Versions 4 to 7


def describe(place: Place) -> Reply:
    """The name, class and shape of a top-level variable, from its header alone."""
    import scipy.io

    order = place["order"]
    _exit_if_stuck(place["length"])
    head = _contents(place, _HEAD_BYTES)
    if not order and min(struct.unpack_from(way + "I", head)[0] for way in "<>") % 10 == _V4_SPARSE:
        head = _contents(place, place["length"])  # its shape follows its entries
    if order and struct.unpack_from(order + "I", head, 16)[0] & 0xFF == _OPAQUE_CLASS:
        # SciPy cannot list these. The name, the type system and the class follow the flags.
        name, _, kind = _texts(head, 24, order)
        return {"names": [name], "class": "opaque", "object": kind}, []
    with _memory_for(len(head)):
        name, shape, kind = scipy.io.whosmat(_as_file(head, order))[0]
    name = "" if name == "__function_workspace__" else name
    name = name.encode("latin-1").decode(errors="replace")
    return {"names": [name], "class": kind, "shape": list(map(int, shape))}, []


def fields(place: Place, most_bytes: int, most_variables: int, most_levels: int) -> Reply:
    """What a struct holds, or None if it is too large."""
    if (whole := _load(place, most_bytes)) is None:
        return None, []
    return list(islice(_fields(whole, [], most_levels), most_variables + 1)), []


def value(place: Place, fields: list[str], most_bytes: int) -> Reply:
    """A text, or a matrix's layout and arrays, or None if the variable is too large."""
    if (found := _load(place, most_bytes)) is None:
        return None, []
    for field in fields:
        found = found[field].item()
    if not isinstance(found, np.ndarray):
        if found.format == "coo":
            return "entries", [found.row, found.col, found.data]
        return "columns", [found.indptr, found.indices, found.data]
    if found.dtype.kind == "U":
        return "\n".join(found.flat), []
    if found.dtype.kind not in "biufc":
        raise ValueError("an array has an unknown type")
    return "dense", [found]


def _fields(record: Any, names: list[str], levels: int) -> Iterator[dict[str, Any]]:
    from scipy.io.matlab import MatlabFunction, MatlabOpaque

    for field in record.dtype.names or ():
        found = record[field].item()
        member = {"names": [*names, field], "shape": list(map(int, found.shape))}
        if isinstance(found, MatlabOpaque):
            kind = found["_Class" if "_Class" in found.dtype.names else "s2"].item()
            kind = kind.decode(errors="replace") if isinstance(kind, bytes) else str(kind)
            yield member | {"class": "opaque", "object": kind}
        elif isinstance(found, MatlabFunction):
            yield member | {"class": "function"}
        elif not isinstance(found, np.ndarray):
            yield member | {"class": "sparse"}
        elif found.dtype.names and found.size == 1 and levels:
            yield from _fields(found, [*names, field], levels - 1)
        else:
            kinds = {"V": "struct", "O": "cell", "U": "char"}
            yield member | {"class": kinds.get(found.dtype.kind, "double")}


def _load(place: Place, most_bytes: int) -> Any:
    import scipy.io

    if _last_struct.get("place") == place:
        return _last_struct["value"]
    _last_struct.clear()
    _exit_if_stuck(most_bytes)
    if len(contents := _contents(place, most_bytes)) > most_bytes:
        return None
    _exit_if_stuck(size := len(contents))
    file = _as_file(_mended(contents, place["order"]), place["order"])
    del contents
    # In any other codec, a text with an accent comes out too short for its shape.
    options = {"uint16_codec": "latin-1"} if place["order"] else {}
    with _memory_for(size):
        loaded = scipy.io.loadmat(file, spmatrix=False, **options)
    found = [found for found in loaded.values() if hasattr(found, "dtype")][-1:]
    if not found:
        raise ValueError("a variable cannot be read")
    if found[0].dtype.names:
        _last_struct.update(place=place, value=found[0])
    return found[0]


def _contents(place: Place, most_bytes: int) -> bytes:
    """A variable's bytes, inflated. More than ``most_bytes`` come back only if there are more."""
    with open(place["path"], "rb") as file:
        file.seek(place["offset"])
        left, tag = place["length"] - 8, file.read(8)
        if not place["order"] or struct.unpack(place["order"] + "II", tag)[0] != _COMPRESSED:
            file.seek(place["offset"])
            there = os.fstat(file.fileno()).st_size - place["offset"]
            return file.read(min(place["length"], there, most_bytes + 1))
        inflater, inflated = zlib.decompressobj(), io.BytesIO()
        while inflated.tell() <= most_bytes and not inflater.eof:
            if not (packed := file.read(min(left, _CHUNK, most_bytes))):
                raise ValueError("compressed data does not end where it should")
            left -= len(packed)
            inflated.write(inflater.decompress(packed, most_bytes + 1 - inflated.tell()))
        return inflated.getvalue()


def _as_file(contents: bytes, order: str) -> io.BytesIO:
    """A file of this one variable."""
    if not order:
        return io.BytesIO(contents)
    header = b"MATLAB 5.0 MAT-file".ljust(124) + struct.pack(order + "HH", 0x100, 0x4D49)
    tag = contents[:4] + struct.pack(order + "I", len(contents) - 8)
    return io.BytesIO(b"".join([header, tag, memoryview(contents)[8:]]))


def _element(contents: bytes, start: int, order: str) -> tuple[int, slice, int]:
    """Its type, where its data lie, and where the next begins."""
    kind, size = struct.unpack_from(order + "II", contents, start)
    if kind >> 16:  # up to four bytes share the tag
        return kind & 0xFFFF, slice(start + 4, start + 4 + (kind >> 16)), start + 8
    return kind, slice(start + 8, start + 8 + size), start + 8 + size + -size % 8


def _texts(contents: bytes, start: int, order: str) -> Iterator[str]:
    for _ in range(3):
        _, data, start = _element(contents, start, order)
        yield contents[data].decode(errors="replace")


def _mended(contents: bytes, order: str) -> bytes:
    """Restate the two kinds of array that SciPy misreads without a word.

    Octave gives a sparse logical matrix the class of a dense one, so its row indices would pass
    for entries. And if MATLAB has packed a real part into 32-bit integers, SciPy rounds both parts
    to single precision.
    """
    if not order:
        return contents
    tags = (struct.pack(order + "II", *tag) for tag in ((_UINT32, 8), (_INT32, 8)))
    header = re.escape(struct.pack(order + "I", _MATRIX)) + b"....%b(.{8})%b.{8}" % (*tags,)
    pieces: list[Any] = []
    done, view = 0, memoryview(contents)
    for match in re.finditer(header, contents, re.DOTALL):
        flags = struct.unpack_from(order + "I", match[1])[0]
        if flags & 0xFF in _NUMERIC_CLASSES:
            start = _element(contents, match.end(), order)[2]
            kind, data, end = _element(contents, start, order)
            imaginary = _element(contents, end, order)[0] if flags & _COMPLEX else kind
            if not {kind, imaginary} <= _NUMERIC_TYPES:  # SciPy would look past its table
                raise ValueError("an array has an unknown type")
            if kind == _INT32 and flags & _LOGICAL:
                sparse = struct.pack(order + "I", flags & ~0xFF | _SPARSE_CLASS)
                pieces += [view[done : match.start(1)], sparse]
                done = match.start(1) + 4
            elif flags & _COMPLEX and kind in (_INT32, _UINT32) and flags & 0xFF != _SINGLE_CLASS:
                real = np.frombuffer(view[data], order + ("i4" if kind == _INT32 else "u4"))
                tag = struct.pack(order + "II", _DOUBLE, 8 * len(real))
                pieces += [view[done:start], tag, real.astype(order + "f8").tobytes()]
                done = end
    return b"".join([*pieces, view[done:]]) if pieces else contents


# Version 7.3


def members(path: str, most_variables: int, most_levels: int) -> Reply:
    import h5py

    _exit_if_stuck(os.path.getsize(path))
    with h5py.File(path, "r", locking=False) as file:
        return list(islice(_members(file, "", most_levels), most_variables + 1)), []


def _members(group: Any, prefix: str, levels: int) -> Iterator[dict[str, Any]]:
    import h5py

    for node in _own_nodes(group):
        name = node.name.rpartition("/")[2]
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode(errors="replace") if isinstance(kind, bytes) else str(kind)
        member = {"name": prefix + name, "path": node.name, "class": kind}
        if isinstance(node, h5py.Dataset):
            empty = bool(node.attrs.get("MATLAB_empty", 0))
            yield member | {"dense": _extent(node), "empty": empty}
        elif "MATLAB_sparse" in node.attrs:
            parts = {part: _extent(node[part]) for part in ("jc", "ir", "data") if part in node}
            yield member | {"sparse": parts, "rows": int(node.attrs["MATLAB_sparse"])}
        elif kind == "struct" and any(map(_lists_references, _own_nodes(node))):
            yield member | {"class": "struct array"}
        elif kind == "struct" and levels:
            yield from _members(node, f"{prefix}{name}.", levels - 1)
        else:
            yield member


def _own_nodes(group: Any) -> Iterator[Any]:
    import h5py

    for name in group:
        # Links and external storage would reach into other files.
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink):
            yield group[name]


def _lists_references(node: Any) -> bool:
    """Whether it is a field of a struct array: like a cell array, but with no class."""
    return getattr(node, "dtype", None) == np.dtype("O") and "MATLAB_class" not in node.attrs


def _extent(dataset: Any) -> list[int]:
    return list(dataset.shape or ())


def dataset_values(path: str, name: str) -> Reply:
    import h5py

    _exit_if_stuck(os.path.getsize(path))
    with h5py.File(path, "r", locking=False) as file:
        dataset = file[name]
        if dataset.external or dataset.is_virtual or dataset.file.filename != path:
            raise ValueError("an array is stored in another file")
        _exit_if_stuck(dataset.nbytes)
        return None, [_numbers(dataset).T]


def _numbers(dataset: Any) -> Any:
    parts = dataset.dtype.names
    kinds = [dataset.dtype[part].kind for part in parts] if parts else [dataset.dtype.kind]
    if parts not in (None, ("real", "imag")) or not set(kinds) <= set("biuf"):
        raise ValueError("an array has an unknown type")
    values = np.asarray(dataset[()])
    if parts:
        stored, values = values, values["real"].astype(complex)
        values.imag = stored["imag"]
    return values


# Objects, in any version


def state_space(path: str, names: list[str], most_entries: int) -> Reply:
    """The matrices and the sample time of the ``ss`` object at this variable or field."""
    import matio

    _exit_if_stuck(size := os.path.getsize(path))
    if _reaches_other_files(path):
        return {"refusal": "the file refers to other files"}, []
    with _memory_for(size):
        found = matio.load_from_mat(path, variable_names=names[:1], raw_data=True)[names[0]]
    for name in names[1:]:
        found = found[name].item()
    data = found.properties["Data_"]
    if isinstance(data, np.ndarray) or data.properties["a"].ndim != 2:
        return {"refusal": "it is an array of systems"}, []
    delays = data.properties["Delay"]
    if delays["Internal"].item().size:
        return {"refusal": "it has internal delays, so no A describes it"}, []
    arrays = {key.capitalize(): data.properties[key] for key in ("a", "b", "c", "d", "e", "Ts")}
    for array in arrays.values():
        # A system holds doubles, so fewer digits would be a fault of reading.
        if array.dtype.name not in ("float64", "complex128") or array.ndim != 2:
            return {"refusal": "its matrices are not stored as doubles"}, []
        if array.size > most_entries:
            return {"refusal": f"it is past the limit of {most_entries:,} entries"}, []
    reply = {
        "shapes": {key: array.shape for key, array in arrays.items()},
        "has_delays": any(delays[end].item().any() for end in ("Input", "Output")),
    }
    return reply, list(arrays.values())


def _reaches_other_files(path: str) -> bool:
    import h5py

    def reaches(name: str, link: Any) -> bool | None:
        node = file[name] if isinstance(link, h5py.HardLink) else None
        is_outside = isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)
        return True if node is None or is_outside else None

    if not h5py.is_hdf5(path):
        return False
    with h5py.File(path, "r", locking=False) as file:
        return bool(file.visititems_links(reaches))


_JOBS: dict[str, Callable[..., Reply]] = {
    job.__name__: job for job in (describe, fields, value, members, dataset_values, state_space)
}

if __name__ == "__main__":
    serve()
