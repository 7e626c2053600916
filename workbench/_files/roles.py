"""Which of several files holds A, which B and which E."""

import os
import re
from collections.abc import Sequence

from workbench._base.errors import InputError
from workbench._files.source import Source, join_words

# C, D and K have no place among the files, but a pattern such as rail.* brings them along.
_LETTERS = frozenset("ABCDEK")
_LETTER = re.compile(r"(?i)(?:mat(?:rix)?)?([a-z])(?:mat(?:rix)?)?")
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")


def spellings(role: str, value: str = "NAME") -> str:
    """An option as the command line and as Python spell it."""
    return f'--{role} {value} (in Python, {role}="{value}")'


def require_naming(role: str, option: object, constructor: str) -> None:
    if not isinstance(option, str | os.PathLike):
        raise InputError(
            f"{role} must name a variable or a file, not be {type(option).__name__}; "
            f"matrices in memory go to {constructor}"
        )


def assign_roles(sources: Sequence[Source], roles: Sequence[str]) -> dict[str, Source]:
    """Files take ``roles`` in order, unless their names say otherwise beyond doubt."""
    if len(sources) == 1 and (sources[0].only() is None or _names_A(sources[0])):
        return dict.fromkeys("AB", sources[0])
    if len(sources) > len(roles):
        raise InputError(
            f"{len(sources)} files are too many: one each is needed for {join_words(list(roles))}"
            f", at most. A sensor matrix goes in {spellings('C', 'FILE')}"
            if roles
            else f"nothing would be taken from {sources[0].label}"
        )
    claims = _claims(sources)
    plants = [source for source in sources if _holds_plant(source)]
    if len(sources) > 1 and plants and "B" in roles:
        return _around_plant(sources, claims, plants, roles)
    if all(claim <= {role} for claim, role in zip(claims, roles, strict=False)):
        return dict(zip(roles, sources, strict=False))
    named = {
        min(claim): source for claim, source in zip(claims, sources, strict=True) if len(claim) == 1
    }
    if named.keys() == set(roles[: len(sources)]):
        return named
    source, claim, role = next(
        triple for triple in zip(sources, claims, roles, strict=False) if triple[1] - {triple[2]}
    )
    other = min(claim - {role})
    raise InputError(
        f"{source.label} stands in the place of {role}, but seems to hold {other}. Give the files "
        f"in the order A, B, E, or say what each is, as in {spellings(role, 'FILE')}"
    )


def _names_A(source: Source) -> bool:
    return len(source.variables) > 1 and source.chosen is None and source.find("A") is not None


def _holds_plant(source: Source) -> bool:
    leaves = {name.rpartition(".")[2].upper() for name in source.matrices()}
    return source.chosen is None and {"A", "B"} <= leaves


def _around_plant(
    sources: Sequence[Source], claims: list[set[str]], plants: list[Source], roles: Sequence[str]
) -> dict[str, Source]:
    """Beside a file with both A and B, the place of another file says nothing."""
    assigned: dict[str, Source] = {}
    for source, claim in zip(sources, claims, strict=True):
        if source is plants[0]:
            continue
        if len(claim) != 1 or not claim <= set(roles) - assigned.keys():
            raise InputError(
                f"{plants[0].label} holds both A and B, so what is {source.label}? Say so with "
                f"{spellings('B', 'FILE')} or {spellings('E', 'FILE')}, or give one file only"
            )
        assigned[min(claim)] = source
    return dict.fromkeys(("A", "B"), plants[0]) | assigned


def _claims(sources: Sequence[Source]) -> list[set[str]]:
    """The letters that each file's name and its only variable suggest."""
    words = [set(_WORDS.findall(source.file_name)) for source in sources]
    inside = [(source.only() or "").rpartition(".")[2] for source in sources]
    if len(sources) > 1:
        # What all share, like the "a" of case_a_1 and case_a_2, tells none apart.
        words = [own - set.intersection(*words) for own in words]
    named = [name for name in inside if name]
    if len(named) > 1 and len(set(named)) == 1:
        inside = [""] * len(sources)
    claims = []
    for source, own_words, name in zip(sources, words, inside, strict=True):
        claim = {name[0].upper()} & _LETTERS if re.fullmatch(r"[A-Za-z]\d?", name) else set()
        if source.chosen is None and source.only() is not None:
            found = {match[1] for word in own_words if (match := _LETTER.fullmatch(word))}
            letters = found & _LETTERS or {letter.upper() for letter in found} & _LETTERS
            claim |= letters if len(letters) == 1 else set()
        claims.append(claim)
    return claims
