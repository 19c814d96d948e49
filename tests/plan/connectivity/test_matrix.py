"""Matrices, as other programs save them."""

import h5py
import numpy as np
import pytest
from scipy import io, sparse
from spec.support import CATALOG, edges_of, load, plan_of, problem_of, spec_of

from nestspec.plan import make_plan

W = np.array([[0, 1.5, 0.25], [2, 0, 1e-3]])


def text(connect, more=""):
    return f'projections:\n  p: {{from: "a[0:3]", to: "b[0:2]", connect: {{{connect}}}, {more}}}'


def dense(plan):
    projection = plan.network.projections[0]
    edges, found = edges_of(projection), np.zeros((len(projection.post), len(projection.pre)))
    found[edges.post, edges.pre] = edges.weight
    assert np.count_nonzero(found) == len(edges.pre)
    return found.tolist()


def save_as_matlab_7_3(file, matrix):
    with h5py.File(file, "w", userblock_size=512) as opened:
        if sparse.issparse(matrix):
            group = opened.create_group("W")
            group.attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
            group.update(data=matrix.data, ir=matrix.indices.astype("u8"), jc=matrix.indptr.astype("u8"))
        else:
            opened["W"] = matrix.T
    with file.open("r+b") as opened:
        opened.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize(
    ("name", "save", "keys"),
    [
        ("w.npy", lambda f: np.save(f, W), ""),
        ("w.npy", lambda f: np.save(f, W.T.astype(">f8")), "transpose: true"),
        (
            "w.npy",
            lambda f: np.save(f, np.pad(W.T, 1, constant_values=-7)),
            "rows: [1, 4], columns: [1, 3], transpose: true",
        ),
        ("w.npz", lambda f: sparse.save_npz(f, sparse.csc_matrix(W)), ""),
        ("w.npz", lambda f: np.savez(f, other=W.T, W=W), "variable: W"),
        ("w.mat", lambda f: io.savemat(f, {"W": sparse.csr_array(W)}), ""),
        ("w.mat", lambda f: io.savemat(f, {"W": W, "title": "two"}, do_compression=True), "variable: W"),
        ("w.mat", lambda f: save_as_matlab_7_3(f, W), ""),
        ("w.mat", lambda f: save_as_matlab_7_3(f, sparse.csc_array(W)), "variable: W"),
        ("w.txt", lambda f: np.savetxt(f, W, header="weights, in nS"), ""),
    ],
)
def test_what_programs_save(tmp_path, name, save, keys):
    save(tmp_path / name)
    assert dense(plan_of(tmp_path, text(f"matrix: {name}, scale: 1 nS, {keys}"))) == W.tolist()


@pytest.mark.parametrize(
    "content",
    [
        "0,1.5,0.25\n2,0,1e-3\n",
        "A,B,C\n0,1.5,0.25\n2,0,1e-3\n",
        "0,1,2\n0,1.5,0.25\n2,0,1e-3\n",
        ",0,1,2\n0,0,1.5,0.25\n1,2,0,1e-3\n",
        "post,0,1,2\n0,0,1.5,0.25\n1,2,0,1e-3\n",
        "left,0,1.5,0.25\nright,2,0,1e-3\n",
        '"V1" "V2" "V3"\n"1" 0 1.5 0.25\n"2" 2 0 0.001\n',
        "\ufeffWeights, final;;;\r\n\r\nto\\from;L2/3;L4;L5\r\nL2/3;0;1,5;0,25\r\nL4;2;0;0,001\r\n;;;\r\n",
        '0,"1,5","0,25"\n2,0,"0,001"\n',
        "0\t1,5\t0,25\n2\t0\t0,001\n",
        "0 1,5 0,25\n2 0 0,001\n",
    ],
)
def test_what_people_type(tmp_path, content):
    (tmp_path / "w.csv").write_text(content, newline="")
    assert dense(plan_of(tmp_path, text("matrix: w.csv, scale: 1 nS"))) == W.tolist()


def test_signs_scales_and_masks(tmp_path):
    np.save(tmp_path / "w.npy", -W)
    np.save(tmp_path / "mask.npy", W > 0)
    assert dense(plan_of(tmp_path, text("matrix: w.npy, scale: -2 uS"))) == (2000 * W).tolist()
    assert dense(plan_of(tmp_path, text("matrix: w.npy, scale: 1 nS", "signed: true"))) == (-W).tolist()
    masked = plan_of(tmp_path, text("matrix: mask.npy", "weight: (1 + pre.index) * nS"))
    assert dense(masked) == [[0, 2, 3], [1, 0, 3]]


@pytest.mark.parametrize(("more", "diagonal"), [("", 1), (", autapses: false", 0)])
def test_the_diagonal_counts_unless_it_is_barred(tmp_path, more, diagonal):
    np.save(tmp_path / "w.npy", np.ones((2, 2)))
    spec = (
        f'projections: {{p: {{from: "a[0:2]", to: "a[0:2]", connect: {{matrix: w.npy, scale: 1 nS{more}}}}}}}'
    )
    assert dense(plan_of(tmp_path, spec)) == [[diagonal, 1], [1, diagonal]]


def test_a_saved_spec_needs_no_other_file(tmp_path):
    io.savemat(tmp_path / "w.mat", {"W": W})
    spec = spec_of(tmp_path, "parameters: {w: w.mat}\n" + text("matrix: w, scale: 1 nS"))
    saved = spec.save(tmp_path / "run")
    (tmp_path / "w.mat").unlink()
    again = load(saved, catalog=CATALOG)
    assert again.fingerprint == spec.fingerprint and dense(make_plan(again)) == W.tolist()


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (W.T, "scale: 1 nS", 'Its transpose would fit: add "transpose: true"'),
        (W, "scale: 1 nS, transpose: true", 'Its transpose would fit: remove "transpose: true"'),
        (np.ones((4, 4)), "scale: 1 nS", 'give "rows" and "columns"'),
        (W, "scale: 1 nS, rows: [1, 3]", "goes beyond the 2 rows"),
        (W, "", 'need a "scale" that is a conductance'),
        (W, "scale: 1 mV", 'need a "scale" that is a conductance'),
        (W - 1, "scale: 1 nS", "for the entry -1 of w.npy, -1 nS is negative"),
        (W * [1, np.nan, 1], "scale: 1 nS", "holds nan in row 0, column 1"),
        (W * 1j, "scale: 1 nS", "not real numbers"),
        (sparse.csr_array(W), "scale: 1 nS", "scipy.sparse.save_npz"),
        (W, "scale: 1 nS, variable: W", 'remove "variable"'),
        ("0,1,x\n2,0,1\n", "scale: 1 nS", 'column 3: expected a number such as 1.5 or 1500, got "x"'),
        (",0.5,1\n2,0,1\n", "scale: 1 nS", "column 1: the cell is empty"),
        ("0,,1\n2,0,1\n", "scale: 1 nS", "column 2: the cell is empty"),
        ("0;1,250;1\n2;0.5;1\n", "scale: 1 nS", "may be a fraction or thousands"),
        ("0,1,2\n0,5,1\n2,0,1\n", "scale: 1 nS, rows: [0, 2]", "may only number the others"),
    ],
)
def test_mistakes(tmp_path, content, keys, message):
    file = tmp_path / ("w.csv" if isinstance(content, str) else "w.npy")
    file.write_text(content) if isinstance(content, str) else np.save(file, content)
    problem = problem_of(tmp_path, text(f"matrix: {file.name}, {keys}"))
    assert message in problem.message and problem.origin.line


def test_a_weight_cannot_hide_the_entries(tmp_path):
    np.save(tmp_path / "w.npy", W)
    assert "w.npy gives the weights" in problem_of(tmp_path, text("matrix: w.npy", "weight: 1 nS")).message


@pytest.mark.parametrize("name", ["w.npy", "w.npz", "w.mat"])
def test_a_file_that_is_cut_off(tmp_path, name):
    file = tmp_path / name
    {"npy": np.save, "npz": np.savez, "mat": lambda f, w: io.savemat(f, {"W": w})}[name[2:]](file, W)
    file.write_bytes(file.read_bytes()[:-20])
    assert "cut off" in problem_of(tmp_path, text(f"matrix: {name}, scale: 1 nS")).message
