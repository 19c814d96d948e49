"""`nestspec check`."""

from pathlib import Path

from nestspec.cli import options


def check(
    spec: options.SpecArgument,
    set_: options.Set = None,
    engine: options.Engine = None,
    start_from: options.From = None,
) -> None:
    """Find a spec's mistakes, and say what it would build. Compiles nothing."""
    from nestspec import api
    from nestspec.runner import disk, memory
    from nestspec.runner.progress import ConsoleObserver
    from nestspec.runner.ranks import Ranks
    from nestspec.wording import counted, simulated_time_in_words, size_in_words

    found = api.check(api.load_spec(spec, options.overrides(set_, engine=engine, start_from=start_from)))
    spikes = f", and {disk.BYTES_PER_SPIKE} bytes for each spike" * found.disk.has_spikes
    console = ConsoleObserver()
    console.say(f"{found.name} is valid.")
    facts = {
        "neurons": f"{found.neurons:,} in {counted(found.populations, 'population')}",
        "synapses": f"{found.synapses:,} expected, in {counted(found.projections, 'projection')}",
        "simulated time": f"{simulated_time_in_words(found.duration)} in {counted(found.trials, 'trial')}",
        "memory": f"about {size_in_words(found.memory)}",
        "disk": f"{'at most' if found.disk.uncertain else 'about'} {size_in_words(found.disk.total)}{spikes}",
        "engine": found.engine,
        "method": found.method,
    }
    for name, text in facts.items():
        console.say(f"  {name:<16}{text}")
    for note in found.notes:
        console.say(note)
    for problem in found.warnings:
        console.warn(str(problem))
    # Only warnings here: a spec for a cluster is often checked on a smaller machine.
    if shortage := memory.shortage(found.memory, Ranks()):
        console.warn(shortage)
    if shortage := disk.shortage(found.disk, Path("runs")):
        console.warn(shortage)
