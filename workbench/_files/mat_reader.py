"""The near end of ``mat_process``, the child in which SciPy and HDF5 read MATLAB's files.

A damaged file can crash either library or hold it in a loop. Starting a child takes longer than
reading most files, so one serves them all, and ends by itself once it is idle.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array
from workbench._files.variables import damaged


class _Child:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._interpreter: list[str] = []

    def ask(self, job: str, **request: Any) -> tuple[Any, list[Array]]:
        """Run one of the child's jobs. Its arrays come back flat, column after column."""
        with self._lock:
            if self._interpreter != _interpreter():
                self.stop()
            # Only the death of a new child is the file's fault: an old one may have been idle.
            for is_new in (False, True) if self._process else (True,):
                try:
                    if is_new:
                        self._start()
                    return self._exchange({"job": job, **request})
                except (EOFError, BrokenPipeError):
                    self.stop()
                except InputError:
                    if "path" in request:  # HDF5 may go on with memory that the damage spoiled
                        self.stop()
                    raise
                except BaseException:
                    self.stop()  # or the next request would get the rest of this reply
                    raise
        raise damaged("the library that reads it crashed or hung on it")

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError), process:
                pass

    def disown(self) -> None:
        """After a fork, the child and the lock are the parent's."""
        self._lock, self._process = threading.Lock(), None

    def _start(self) -> None:
        executable, *folders = self._interpreter = _interpreter()
        script = Path(__file__).resolve().with_name("mat_process.py")
        settings = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, folders))}
        settings |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        self._process = subprocess.Popen(
            [executable, "-P", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=script.parent,
            env=os.environ | settings,
        )

    def _exchange(self, request: dict[str, Any]) -> tuple[Any, list[Array]]:
        assert self._process
        requests, replies = self._process.stdin, self._process.stdout
        assert requests
        assert replies
        requests.write(json.dumps(request).encode() + b"\n")
        requests.flush()
        # A start-up script may print lines of its own.
        while not (line := replies.readline()).startswith(b'{"reply"') or line[-1:] != b"\n":
            if not line:
                raise EOFError
        message = json.loads(line)
        if "error" in message:
            raise damaged(message["error"])
        arrays = []
        for dtype, size in message["arrays"]:
            if len(data := replies.read(size)) != size:
                raise EOFError
            arrays.append(np.frombuffer(data, dtype))
        return message["reply"], arrays


def _interpreter() -> list[str]:
    """As for ``import``, an entry of ``sys.path`` counts only if it is a string."""
    return [sys.executable, *(folder for folder in sys.path if folder and isinstance(folder, str))]


_CHILD = _Child()
ask = _CHILD.ask
atexit.register(_CHILD.stop)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_CHILD.disown)
