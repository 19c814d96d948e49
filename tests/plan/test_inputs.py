import pytest
from spec.support import plan_of, problem_of

from nestspec.plan.types import Loop


def text_of(pattern, duration="100 ms"):
    pulse = "pulse: {to: a, current: 1 pA, duration: 2 ms}, steady: {to: b, current: 1 pA}"
    return f"patterns: {{p: {pattern}, {pulse}}}\nprotocol: {{go: {{duration: {duration}, play: [p]}}}}"


def inputs_of(folder, *arguments):
    return plan_of(folder, text_of(*arguments)).network.phases[0].inputs


@pytest.mark.parametrize(
    ("pattern", "times"),
    [
        ("{play: steady, start: 30 ms}", [(300, 700, ())]),
        ("{sequence: [pulse, {pause: 1 ms}, pulse, steady]}", [(0, 20, ()), (30, 20, ()), (50, 950, ())]),
        ("{sequence: [pulse, {play: pulse, start: 1 ms}], start: 5 ms}", [(50, 20, ()), (80, 20, ())]),
        ("{each: {duration: 5 ms}, sequence: [pulse, steady]}", [(0, 20, ()), (50, 50, ())]),
        (
            "{sequence: [{together: [pulse, steady], duration: 4 ms}, pulse]}",
            [(0, 20, ()), (0, 40, ()), (40, 20, ())],
        ),
        (
            "{sequence: [{play: pulse, repeat: 3, period: 5 ms}, pulse]}",
            [(0, 20, (Loop(50, 3),)), (150, 20, ())],
        ),
        ("{sequence: [{play: pulse, repeat: 0}, pulse]}", [(0, 20, ())]),
        (
            "{sequence: [{play: pulse, repeat: 2}], repeat: 4, period: 9 ms}",
            [(0, 20, (Loop(90, 4), Loop(20, 2)))],
        ),
        ("{play: pulse, start: 100 ms}", []),
    ],
)
def test_timing(tmp_path, pattern, times):
    assert [(s.start, s.duration, s.loops) for s in inputs_of(tmp_path, pattern)] == times


def test_an_hour_of_pulses_stays_a_loop(tmp_path):
    items = ", ".join(f'{{to: "a.group[{group}]"}}' for group in range(4))
    each = "{poisson: 18 kHz, weight: 1.6 nS, duration: 10 ms, start: 5 ms}"
    inputs = inputs_of(tmp_path, f"{{each: {each}, sequence: [{items}], repeat: 1 h / 60 ms}}", "1 h")
    assert [(s.start, s.targets[0], s.loops) for s in inputs] == [
        (50 + 150 * group, 5 * group, (Loop(600, 60_000),)) for group in range(4)
    ]
    assert (inputs[0].amount, inputs[0].weight, inputs[0].receptor) == (18_000, 1.6, "excitatory")


def test_defaults_reach_inner_items_and_yield_to_their_own(tmp_path):
    inner = "{together: [{to: a}, {to: b, current: index * pA}, {to: b, weight: 2 nS}]}"
    first, current, last = inputs_of(
        tmp_path, f"{{each: {{poisson: 37.7 Hz, weight: 1 nS}}, together: [{inner}]}}"
    )
    assert (first.amount, first.weight, last.weight) == (37.7, 1, 2)
    assert (current.delivery, current.receptor, current.amount.tolist()) == (
        "current",
        "I_stim",
        list(range(30)),
    )


def test_spike_times_are_stamps_from_the_start(tmp_path):
    (input_,) = inputs_of(tmp_path, "{to: a, spike_times: [3 ms, 0.1 ms], weight: 1 nS, start: 1 ms}")
    assert (input_.delivery, input_.start, input_.duration, input_.stamps.tolist()) == (
        "spikes",
        10,
        30,
        [1, 30],
    )


def test_names_are_unique_and_outlast_the_insertion_of_other_items(tmp_path):
    own = "{to: a, poisson: 1 Hz, weight: 1 nS}"
    before = [s.name for s in inputs_of(tmp_path, f"{{together: [pulse, pulse, {own}, {own}]}}")]
    after = [s.name for s in inputs_of(tmp_path, f"{{together: [steady, pulse, pulse, {own}, {own}]}}")]
    assert len(set(before)) == 4 and after[1:] == before


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("{sequence: [steady, pulse]}", "another item follows"),
        ("{play: steady, repeat: 2}", "must end"),
        ("{play: pulse, repeat: 2, period: 1 ms}", "which needs 2 ms"),
        ("{play: pulse, period: 5 ms}", 'without "repeat"'),
        ("{play: pulse, weight: 1 nS}", "does nothing"),
        ("{play: pulse, start: 0.15 ms}", "0.1 ms and 0.2 ms"),
        ("{play: puls}", 'did you mean "pulse"'),
        ("{together: [p]}", "p → p"),
        ("{to: a, poisson: 1 Hz}", '"weight" is missing'),
        ("{to: a, poisson: -1 Hz, weight: 1 nS}", "a rate cannot be"),
        ("{to: a, current: 1 pA, weight: 1 nS}", "does nothing"),
        ("{to: a, current: 1 pA, poisson: 1 Hz}", "exclude each other"),
        ("{to: a, spike_times: [0 ms], weight: 1 nS}", "earliest spike time"),
        ("{to: a, spike_times: [5 ms], weight: 1 nS, duration: 4 ms}", "which needs 5 ms"),
    ],
)
def test_mistakes(tmp_path, pattern, message):
    assert message in problem_of(tmp_path, text_of(pattern)).message


def test_patterns_that_multiply_are_refused(tmp_path):
    levels = "".join(f"  p{i + 1}: {{together: [{f'p{i}, ' * 10}]}}\n" for i in range(12))
    assert "limit" in problem_of(tmp_path, f"patterns:\n  p0: {{to: a, current: 1 pA}}\n{levels}").message
