"""Building a sheet of 100,000 neurons: against plain PyNEST, and against one of 10,000."""

from statistics import median

from benchmarks.measuring import judge, measure

_SIDES = (100, 317)  # 10,000 and 100,489 neurons
_ENGINES = ("vector", "standard")  # a run takes the first by default
_ROUNDS = 3


def main() -> None:
    for engine in _ENGINES:
        measure("run_sheet.py", engine, 20)  # compiles what the cache lacks
    contenders = [(builder, side) for side in _SIDES for builder in (*_ENGINES, "PyNEST")]
    rounds = [[measure("run_sheet.py", *contender) for contender in contenders] for _ in range(_ROUNDS)]
    seconds = {}
    for (builder, side), results in zip(contenders, zip(*rounds, strict=True), strict=True):
        seconds[builder, side] = median(result["build"] for result in results)
        made = f"{results[0]['synapses']:,} synapses with a mean delay of {results[0]['delay']:.3f} ms"
        print(f"{builder:<9}{side**2:>8,} neurons: {seconds[builder, side]:5.2f} s of CPU time for {made}")
    small, large = _SIDES
    for engine in _ENGINES:
        own = seconds[engine, large]
        judge(f"{engine}: building 100,000 neurons, against PyNEST", own / seconds["PyNEST", large], most=1)
        judge(f"{engine}: the same, against 10,000 neurons", own / seconds[engine, small], most=13)
