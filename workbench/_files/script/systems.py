"""State-space systems: ``ss``, ``dss`` and ``sparss``, and taking them apart again."""

from collections.abc import Sequence

from workbench._files.script.budget import Unreadable
from workbench._files.script.values import (
    Numbers,
    Struct,
    Value,
    as_numbers,
    filled,
    identity,
    known,
)

FIELDS = ("A", "B", "C", "D", "E", "Ts")


def field_named(name: str) -> str | None:
    """The field that a property's name means, in MATLAB's or Octave's spelling."""
    name = "Ts" if name.lower() == "tsam" else name.capitalize()
    return name if name in FIELDS else None


def system_of(letters: str, *arguments: Value) -> Struct:
    """``letters`` name the matrices that come first."""
    fields: dict[str, Value] = {"E": filled(0, 0), "Ts": filled(1, 1)}
    count = next((k for k, value in enumerate(arguments) if isinstance(value, str)), len(arguments))
    if count == 1 and isinstance(first := known(arguments[0]), Struct) and len(arguments) == 1:
        return first
    if not 2 <= count <= len(letters) + 1:
        raise Unreadable("only a system made of its matrices is evaluated")
    fields |= zip([*letters, "Ts"], arguments[:count], strict=False)
    if isinstance(model := fields["Ts"], Struct):  # it inherits from another system
        fields["Ts"] = model.fields.get("Ts", model)
    return with_properties(Struct(fields, is_system=True), arguments[count:])


def with_properties(system: Struct, pairs: Sequence[Value]) -> Struct:
    fields = dict(system.fields)
    if len(pairs) % 2:
        raise Unreadable("a property of a system has no value")
    for name, value in zip(pairs[::2], pairs[1::2], strict=True):
        if not isinstance(name := known(name), str):
            raise Unreadable("a property of a system has no name")
        if field := field_named(name):
            fields[field] = value
        elif name.lower().endswith("delay"):
            fields[name] = value
    return Struct(fields, is_system=True)


def is_empty(value: Value) -> bool:
    return isinstance(value, Numbers) and not value.size


def is_continuous(system: Struct) -> bool:
    step = system.fields["Ts"]
    return isinstance(step, Numbers) and step.size == 1 and not step.nonzero.any()


def dssdata(system: Value) -> list[Value]:
    if not isinstance(system := known(system), Struct) or not system.fields.keys() >= set(FIELDS):
        raise Unreadable("only a system made of four matrices or more is taken apart")
    A, B, C, D, E, step = (system.fields[name] for name in FIELDS)
    if isinstance(D, Numbers) and D.size == 1 and not D.nonzero.any():
        D = filled(as_numbers(C).shape[0], as_numbers(B).shape[1])
    return [A, B, C, D, identity(*as_numbers(A).shape) if is_empty(E) else E, step]


def ssdata(system: Value) -> list[Value]:
    *matrices, _, step = dssdata(system)
    if isinstance(system, Struct) and not is_empty(system.fields["E"]):
        raise Unreadable("ssdata folds E into A and B in a way of its own")
    return [*matrices, step]
