"""The eigenvalues of the weight matrix that some projections form together."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.analysis import Measure, Reading, Whole, key
from nestspec.analysis.reading import without_weights
from nestspec.diagnostics import error, listing, quoted, unknown
from nestspec.errors import UsageError
from nestspec.results import Run
from nestspec.results.network_summary import NetworkSummary
from nestspec.spec import Argument, MeasureReader, Node, ProjectionSpec, as_list, as_scalar
from nestspec.spec.keys import schema

if TYPE_CHECKING:  # SciPy is slow to import, and most runs never need it
    from scipy.sparse import csr_array

Complex = NDArray[np.complex128]

# In neurons. Finding all eigenvalues takes about a second for the first, and a minute for the second.
_SMALL, _LARGEST_DENSE = 1000, 4000
_RESTARTS = 100
_SHOWN = 6


def _projections(reader: MeasureReader, node: Node) -> list[ProjectionSpec]:
    found = {}
    for item in as_list(node):
        projection = reader.recorded(item)
        if projection.name in found:
            raise error(item.origin, f'"{projection.name}" is listed twice')
        found[projection.name] = projection
    if not found:
        raise error(node.origin, "needs at least one projection")
    units = {projection.weight_unit: name for name, projection in found.items()}
    if len(units) > 1:
        mixed = listing(f'"{name}" is in {unit or "plain numbers"}' for unit, name in units.items())
        raise error(node.origin, f"one matrix needs one unit, but {mixed}")
    return list(found.values())


def _negative(reader: MeasureReader, node: Node) -> list[str]:
    known = [projection.name for projection in reader["projections"]]
    items = [as_scalar(item, "a projection's name") for item in as_list(node)]
    for item in items:
        if item.text not in known:
            raise error(item.origin, unknown("projection", item.text, known, "in this measure"))
    return [item.text for item in items]


def _inhibitory(reader: MeasureReader) -> list[str]:
    receptors = {projection.receptor for projection in reader["projections"]}
    for name in (projection.name for projection in reader["projections"] if projection.factors):
        advice = 'its weights count without them. Say under "negative" which inhibit, or write "negative: []"'
        raise error(reader.section.origin, f"the receptors of {quoted(name)} have factors, and {advice}")
    if len(receptors) > 1 and (unclear := sorted(receptors - {"excitatory", "inhibitory"})):
        advice = 'list the projections that inhibit under "negative", or write "negative: []"'
        raise error(reader.section.origin, f"the sign of receptor {quoted(unclear[0])} is unknown; {advice}")
    return [projection.name for projection in reader["projections"] if projection.receptor == "inhibitory"]


class Spectrum(Measure):
    """The largest real part among the eigenvalues of some weights, as last saved."""

    kind = "spectrum"

    projections: Annotated[list[str], Argument(_projections, schema.Names)] = key(
        "Projections whose weights are recorded.", ...
    )
    negative: Annotated[list[str], Argument(_negative, schema.Names, absent=_inhibitory)] = key(
        "Those that count negative; by default those onto the receptor inhibitory."
    )
    leading: Annotated[int, Whole(1, limits.LEADING_EIGENVALUES)] = key(
        "How many eigenvalues are kept, from the largest real part down.", 10
    )

    @classmethod
    def read_unit(cls, reader: MeasureReader) -> str:
        return str(reader["projections"][0].weight_unit)

    def compute(self, run: Run) -> Reading:
        if reading := without_weights(run, self.phase):
            return reading
        weights = matrix(run, self.projections, self.phase, self.negative)
        try:
            values = leading_eigenvalues(weights, self.leading)
        except UsageError as failure:
            return Reading(math.nan, f"no value: {failure}")
        shown = [f"{z.real:.4g}" + f" ± {z.imag:.4g}i" * bool(z.imag) for z in values if z.imag >= 0][:_SHOWN]
        terms = " ".join(f"{'−' if name in self.negative else '+'} {name}" for name in self.projections)
        notes = [f"of {terms.removeprefix('+ ')}", f"leading: {', '.join(shown)}"]
        details = {
            "real": values.real.tolist(),
            "imaginary": values.imag.tolist(),
            "neurons": weights.shape[0],
        }
        largest = float(values[0].real)
        return Reading(
            largest, f"{largest:.4g} {self.unit}".rstrip() + " (largest real part)", notes, details
        )


def eigenvalues(
    run: Run, projections: Sequence[str], phase: str | None = None, negative: Collection[str] | None = None
) -> Complex:
    """All those of `matrix`, from the largest real part down. The time grows as the cube of the neurons."""
    return _ordered([_all(block) for block in _blocks(matrix(run, projections, phase, negative))])


def matrix(
    run: Run, projections: Sequence[str], phase: str | None = None, negative: Collection[str] | None = None
) -> "csr_array":
    """Rows are targets, columns sources: both are all neurons of these projections, in the network's order.

    `negative` names the projections that are subtracted; by default those onto the receptor `inhibitory`.
    """
    from scipy.sparse import csr_array

    names = [projections] if isinstance(projections, str) else projections
    files = {name: run.weight_file(name, phase) for name in names}
    if len({file.unit for file in files.values()}) != 1:
        raise UsageError("a matrix needs at least one projection, and all its weights in one unit")
    if negative is None:
        if (summary := NetworkSummary.load(run.directory)) is None:
            raise UsageError(f"the run in {run.directory} does not say which projections inhibit; name them")
        for name in (p.name for p in summary.projections if p.name in files and p.factors):
            raise UsageError(
                f'the receptors of {quoted(name)} have factors; say under "negative" which inhibit'
            )
        negative = [p.name for p in summary.projections if p.receptor == "inhibitory"]
    saved = [p for p in run.layout.projections if p.name in files]
    neurons = np.unique(np.concatenate([side for p in saved for side in (p.pre, p.post)]))
    total = csr_array((len(neurons), len(neurons)))
    for projection in saved:
        rows, columns = (neurons.searchsorted(s).astype(np.int32) for s in (projection.post, projection.pre))
        parts = [(e.weight, rows[e.post], columns[e.pre]) for e in files[projection.name].chunks()]
        if parts:
            weight, *cells = map(np.concatenate, zip(*parts, strict=True))
            del parts
            weight *= -1 if projection.name in negative else 1
            total = total + csr_array((weight, tuple(cells)), shape=total.shape)
    total.eliminate_zeros()
    return total


def leading_eigenvalues(weights: "csr_array", count: int) -> Complex:
    """Those with the largest real parts, in that order. Of a conjugate pair, the upper one comes first."""
    return _ordered([_leading(block, count) for block in _blocks(weights)])[:count]


def _blocks(weights: "csr_array") -> Iterator["csr_array | NDArray[np.float64]"]:
    """The strongly connected parts, whose eigenvalues together are the matrix's; first those of one neuron.

    Solved whole, a chain's zeros would drown in rounding errors, and equal parts would be found only once.
    """
    from scipy.sparse.csgraph import connected_components

    if not np.isfinite(weights.data).all():
        raise UsageError("some weights are not finite")
    _, labels = connected_components(weights, connection="strong")
    sizes = np.bincount(labels)
    yield weights.diagonal()[sizes[labels] == 1]
    for members in np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1]):
        if len(members) > 1:
            yield weights if len(sizes) == 1 else weights[members][:, members]


def _all(block: "csr_array | NDArray[np.float64]") -> Complex:
    values = block if isinstance(block, np.ndarray) else np.linalg.eigvals(block.toarray())
    return np.asarray(values, np.complex128)


def _leading(block: "csr_array | NDArray[np.float64]", count: int) -> Complex:
    from scipy.sparse.linalg import ArpackError, eigs

    size = block.shape[0]
    if isinstance(block, np.ndarray) or size <= _SMALL:
        return _all(block)
    wanted = count + 6  # the last ones that the solver finds are the likeliest to have passed one over
    start = np.random.default_rng(0).standard_normal(size)
    try:
        found = eigs(
            block,
            wanted,
            which="LR",
            v0=start,
            ncv=max(4 * wanted, 100),
            maxiter=_RESTARTS,
            tol=1e-9,
            return_eigenvectors=False,
        )
    except ArpackError:
        if size <= _LARGEST_DENSE:
            return _all(block)
        raise UsageError(f"the leading eigenvalues of these {size:,} neurons lie too close to find") from None
    return np.asarray(found, np.complex128)


def _ordered(parts: list[Complex]) -> Complex:
    values = np.concatenate(parts)
    return values[np.lexsort((-values.imag, -np.abs(values.imag), -values.real))]
