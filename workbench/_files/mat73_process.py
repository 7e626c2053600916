"""The process in which the HDF5 library reads a MATLAB v7.3 file.

It runs as a script and imports nothing of the workbench. It prints one line of JSON that lists
the variables, then answers each line that names a dataset with that dataset's bytes.
"""

from __future__ import annotations

import faulthandler
import json
import os
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

_SECONDS = 5
_SECONDS_PER_BYTE = 1e-7


def serve(path: str, most_variables: int, most_levels: int) -> None:
    import h5py

    _exit_if_stuck(os.path.getsize(path))
    with h5py.File(path, "r", locking=False) as file:
        _reply(list(islice(_members(file, "", most_levels), most_variables + 1)))
        for line in sys.stdin:
            dataset = file[json.loads(line)]
            _exit_if_stuck(dataset.nbytes)
            _send(dataset)


def _exit_if_stuck(size: int) -> None:
    # This watchdog needs no interpreter lock, so it also ends a loop inside the library.
    faulthandler.dump_traceback_later(_SECONDS + _SECONDS_PER_BYTE * size, exit=True)


def _reply(message: Any, data: bytes = b"") -> None:
    faulthandler.cancel_dump_traceback_later()
    sys.stdout.buffer.write(json.dumps(message).encode() + b"\n")
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def _members(group: Any, prefix: str, levels: int) -> Iterator[dict[str, Any]]:
    import h5py

    for name in group:
        # Links and external storage would reach into other files.
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        node = group[name]
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode(errors="replace") if isinstance(kind, bytes) else str(kind)
        member = {"name": prefix + name, "path": node.name, "class": kind}
        if isinstance(node, h5py.Dataset):
            empty = bool(node.attrs.get("MATLAB_empty", 0))
            yield member | {"dense": _extent(node), "empty": empty}
        elif "MATLAB_sparse" in node.attrs:
            parts = {part: _extent(node[part]) for part in ("jc", "ir", "data") if part in node}
            yield member | {"sparse": parts, "rows": int(node.attrs["MATLAB_sparse"])}
        elif kind == "struct" and levels:
            yield from _members(node, f"{prefix}{name}.", levels - 1)
        else:
            yield member


def _extent(dataset: Any) -> list[int]:
    return list(dataset.shape or ())


def _send(dataset: Any) -> None:
    import numpy as np

    if dataset.external or dataset.is_virtual or dataset.file.filename != sys.argv[1]:
        raise ValueError("an array is stored in another file")
    parts = dataset.dtype.names
    kinds = [dataset.dtype[part].kind for part in parts] if parts else [dataset.dtype.kind]
    if parts not in (None, ("real", "imag")) or not set(kinds) <= set("biuf"):
        raise ValueError("an array has an unknown type")
    values = np.asarray(dataset[()])
    if parts:
        stored, values = values, values["real"].astype(complex)
        values.imag = stored["imag"]
    _reply({"type": values.dtype.str, "bytes": values.nbytes}, values.tobytes())


if __name__ == "__main__":
    try:
        serve(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
    except Exception as error:
        _reply({"error": str(error)[:120] or type(error).__name__})
