"""MATLAB's ``ss`` objects, which ``dss`` makes too. mat-io reads them in the child process."""

from functools import partial

from workbench._base.errors import InputError
from workbench._files import limits
from workbench._files.arrays import from_array
from workbench._files.mat_reader import ask
from workbench._files.variables import Variable, Variables, not_a_matrix

_ADVICE = "save plain matrices instead, such as those of [A, B, C, D, E] = dssdata(sys)"


def object_variables(path: str, names: list[str], class_name: str) -> Variables:
    """``sys.A``, ``sys.B`` and so on, or else the object itself with why it cannot be read."""
    name, advice = ".".join(names), _ADVICE
    if class_name == "ss":
        try:
            return _system(path, names)
        except InputError as error:
            advice = f"{error}; {advice}"
    return {name: not_a_matrix(f"an object of class {class_name}", advice)}


def _system(path: str, names: list[str]) -> Variables:
    reply, arrays = ask("state_space", path=path, names=names, most_entries=limits.MAX_ENTRIES)
    if "refusal" in reply:
        raise InputError(reply["refusal"])
    name, variables = ".".join(names), {}
    for (field, shape), entries in zip(reply["shapes"].items(), arrays, strict=True):
        # An empty E stands for the identity, and a sample time of zero for continuous time.
        if (field == "E" and not entries.size) or (field == "Ts" and not entries.any()):
            continue
        read = partial(from_array, entries.reshape(shape, order="F"))
        variables[f"{name}.{field}"] = Variable(read, tuple(shape))
    if reply["has_delays"]:
        variables[f"{name}.B"].doubts.append(f"the delays of {name} were ignored")
    return variables
