"""Which variable and which file becomes which matrix."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.workbench.files.samples import A, B, E, mat, npy, saved
from workbench._base.errors import InputError
from workbench._files.reading import read_matrix
from workbench._tasks.load import load


def plant(name="plant.mat", **variables):
    return saved(mat(variables), name)


def test_only_A_B_and_E_are_taken_unasked():
    problem = load(plant(A=A, B=B, E=E, C=B.T, Q=E, energy=E, B1=A), margin="0.5")
    assert problem.source == (
        "A (3×3), B (3×2) and E (3×3) from plant.mat; "
        "not used: C (2×3), Q (3×3), energy (3×3) and B1 (3×3)"
    )
    assert (problem.C, problem.energy, problem.margin) == (None, None, 0.5)
    assert_array_equal(problem.E, E)


def test_small_letters_are_taken_and_capitals_come_first():
    assert_array_equal(load(plant(a=A, b=B, e=E)).E, E)
    problem = load(plant(a=E, A=A, b=E, B=B))
    assert_array_equal(problem.A, A)
    assert_array_equal(problem.B, B)


def test_options_name_variables_files_and_typed_matrices():
    path = plant(F=A, G=B, Q=E, E=-E)
    other = plant("other.mat", M=2 * E, H=B.T)
    problem = load(path, A="F", B="g", E=f"{other}:M", energy="Q", C="[1 0 0]")
    assert problem.source == (
        "A = F (3×3) and B = G (3×2) from plant.mat; E = M (3×3) from other.mat; "
        "energy = Q (3×3) from plant.mat; C (1×3) from the typed text; not used: E (3×3)"
    )
    assert_array_equal(problem.E, 2 * E)
    assert_array_equal(load(A=f"{path}:F", B=Path(saved(npy(B))), E=False).B, B)


def test_a_variable_comes_before_a_file_of_the_same_name():
    path = plant(A=A, B2=B)
    saved(npy(2 * B), "B2")
    assert_array_equal(load(path, B="B2").B, B)
    assert_array_equal(load(path, B="./B2").B, 2 * B)


@pytest.mark.parametrize(
    ("stored", "note"),
    [
        ({"E": B}, "E (3×2) is not square and was left out"),
        ({"E": np.zeros((0, 0))}, "E (0×0) is empty and was left out"),
        ({"e": 2.7}, "e (1×1) does not fit A and was left out"),
        ({"Ts": 0}, "not used: Ts (1×1)"),
    ],
)
def test_what_is_left_out_is_reported(stored, note):
    problem = load(plant(A=A, B=B, **stored))
    assert problem.E is None
    assert problem.source.endswith(note)


@pytest.mark.parametrize("mass", [-E, np.eye(2), "steel", E * np.nan])
def test_an_unfit_E_is_refused_with_the_way_around_it(mass):
    path = plant(A=A, B=B, E=mass)
    with pytest.raises(InputError, match=r"--no-E \(in Python, E=False\)"):
        load(path)
    assert load(path, E=False).E is None


def test_structs_are_never_mixed():
    path = plant(slow={"A": A, "B": B}, fast={"A": 2 * A, "B": 2 * B, "E": E}, odd={"A": A})
    with pytest.raises(InputError, match=r"slow.A \(3×3\), fast.A \(3×3\).*--A NAME"):
        load(path)
    assert load(path, A="slow.A").E is None
    for problem in (load(path, A="fast.A"), load(path, B="fast.B")):
        assert_array_equal(problem.A, 2 * A)
        assert_array_equal(problem.B, 2 * B)
        assert_array_equal(problem.E, E)
    with pytest.raises(InputError, match="--B NAME"):
        load(path, A="odd.A")


def test_a_discrete_time_struct_is_refused_unless_named():
    assert load(plant(sys={"A": A, "B": B, "Ts": 0})).n == 3
    path = plant(sys={"A": A, "B": B, "Ts": 0.1})
    with pytest.raises(InputError, match="discrete-time"):
        load(path)
    with pytest.warns(UserWarning, match="A is read as continuous-time"):
        assert load(path, A="sys.A").n == 3


@pytest.mark.parametrize(
    ("stored", "options", "message"),
    [
        (
            {"A": A, "B1": A, "B2": B},
            {},
            'B1 (3×3) and B2 (3×2). Choose with --B NAME (in Python, B="NAME")',
        ),
        ({"A": A, "B1": B}, {}, "it has B1 (3×2). Choose"),
        ({"F": A, "G": B}, {}, "F (3×3) and G (3×2). Choose with --A"),
        ({"A": A}, {}, "both A and B are needed"),
        (
            {"A": A, "B": B},
            {"B": "B9"},
            "'B9', given for B, is neither a variable nor a file; plant.mat holds A",
        ),
        ({"A": A, "B": B}, {"B": B}, "matrices in memory go to Problem"),
        ({"A": A, "B": B.T}, {}, "Taken: A (3×3) and B (2×3) from plant.mat"),
        ({"A": "text", "B": B}, {}, "A: it is text"),
        ({}, {}, "no variables"),
    ],
)
def test_messages_say_what_to_choose(stored, options, message):
    with pytest.raises(InputError) as refusal:
        load(plant(**stored), **options)
    assert message in str(refusal.value)


# B is square here, so that no check of shapes could notice a swap.
SQUARES = {"A": A, "B": 2 * E, "E": E}


@pytest.mark.parametrize(
    "pattern", ["rail.{}", "{}.npy", "case_a_{}.npy", "mat{}1.npy.gz", "{}MATRIX.npy", "inside"]
)
@pytest.mark.parametrize("order", ["".join(order) for order in itertools.permutations("ABE")])
def test_evident_names_are_never_swapped(pattern, order):
    paths = [
        plant(f"part{place}.mat", **{role: SQUARES[role]})
        if pattern == "inside"
        else saved(npy(SQUARES[role]), pattern.format(role))
        for place, role in enumerate(order)
    ]
    problem = load(*paths)
    for role, expected in SQUARES.items():
        assert_array_equal(getattr(problem, role), expected)
    assert ("matched by name" in problem.source) == (order != "ABE")


@pytest.mark.parametrize(
    "names",
    [
        ("b.npy", "other.npy"),
        ("first.npy", "A.npy"),
        ("rail.A", "rail.E"),
        ("rail.A", "rail.B", "rail.C"),
    ],
)
def test_names_that_contradict_the_order_are_refused(names):
    with pytest.raises(InputError, match="stands in the place of"):
        load(*(saved(npy(E), name) for name in names))


def test_files_of_several_variables_are_not_swapped_either():
    first, second = plant("1.mat", B=E, note="x", C=E), plant("2.mat", A=A, n=3)
    with pytest.raises(InputError, match="--A NAME"):
        load(first, second)
    assert_array_equal(load(second, first).B, E)


def test_files_without_evident_names_go_by_order():
    problem = load(plant("drift.mat", A=A), plant("inputs.mat", A=B), saved(npy(E), "mass.npy"))
    assert_array_equal(problem.B, B)
    assert_array_equal(problem.E, E)
    assert load("drift.mat", "inputs.mat", "mass.npy", E=False).E is None
    assert_array_equal(load(saved(npy(B)), A="drift.mat").B, B)


def test_a_second_file_beside_a_whole_plant():
    path = plant(A=A, B=B)
    assert_array_equal(load(path, saved(npy(E), "E.npy")).E, E)
    assert_array_equal(load(path, saved(npy(E), "B.npy")).B, E)
    for other in (saved(npy(E), "mass.npy"), plant("second.mat", A=A, B=B)):
        with pytest.raises(InputError, match="holds both A and B"):
            load(path, other)


def test_no_file_goes_unused():
    with pytest.raises(InputError, match="too many"):
        load("[1]", "[1]", "[1]", "[1]")
    with pytest.raises(InputError, match="nothing would be taken"):
        load(plant(F=A, G=B), A="[1]", B="[1]")
    with pytest.raises(InputError, match="no file is given for A"):
        load()


def test_typed_problems():
    for problem in (load("[1 2; 3 4]", "[1; 0]"), load("B = [1; 0]; A = [1 2; 3 4]")):
        assert pickle.loads(pickle.dumps(problem)).A.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "text", ["A=-2^2;B=2^-1;", "A=-2^2;B=2^-1", "clear; A = -sqrt(16), B = 1/2;", "A=-4*1\nB=2^-1"]
)
def test_a_typed_script_needs_no_brackets(text):
    problem = load(text)
    assert (problem.A.tolist(), problem.B.tolist()) == ([[-4]], [[0.5]])


@pytest.mark.parametrize("name", ["Re=100", "Re=100,n=3", "Re=2^8;n=3.mat", "Re=2^8;n=3.mat:A"])
def test_a_missing_file_with_an_equals_sign_is_no_script(name):
    with pytest.raises(InputError, match="no such file"):
        load(name)


def test_read_matrix_needs_a_name_among_several():
    path = plant(A=A, B=B, note="x")
    with pytest.raises(InputError, match=r"A \(3×3\), B \(3×2\) and note \(text\). Choose"):
        read_matrix(path)
    assert_array_equal(read_matrix(path, "B"), B)
    assert_array_equal(read_matrix(f"{path}:A"), A)
