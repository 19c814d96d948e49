import pytest

from nestspec.runner.pacing import CheckpointTimes, ChunkSizes


@pytest.mark.parametrize("seconds_per_step", [1e-6, 1e-4, 1e-2])
def test_chunks_settle_at_a_fraction_of_a_second(seconds_per_step):
    sizes = ChunkSizes()
    for _ in range(12):
        steps = sizes.of("train")
        sizes.set("train", sizes.suggest("train", steps, 0.002 + steps * seconds_per_step, 0))
    assert 0.1 < sizes.of("train") * seconds_per_step < 0.3
    assert sizes.of("another") == 10


def test_chunks_shrink_when_they_yield_too_much():
    assert ChunkSizes().suggest("train", 1000, 0.01, 40 << 20) == 100


@pytest.mark.parametrize("cost", [0.01, 1, 30])
@pytest.mark.parametrize("phase_ends", [False, True])
def test_checkpoints_cost_under_two_percent_of_a_day(cost, phase_ends):
    now, spent = 0.0, 0.0
    times = CheckpointTimes(None, lambda: now)
    while now < 86_400:
        now += 2
        if times.due(phase_ends):
            now, spent = now + cost, spent + cost
            times.saved(cost)
    assert 20 * cost < spent < 0.02 * now


def test_the_first_phase_ends_get_a_checkpoint_whatever_it_costs():
    times = CheckpointTimes(None, lambda: 0.0)
    times.saved(100)
    assert [times.due(True) for _ in range(11)] == [True] * 10 + [False]
