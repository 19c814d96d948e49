"""The section on the whole run: rates and signals on its clock, from one pass over all its data."""

from collections.abc import Mapping, Sequence

import numpy as np

from nestspec.report import rates, signals
from nestspec.report.blocks import PageBlock, Picture, Table, number, omitted
from nestspec.report.parts import parts_of, population_colours
from nestspec.report.style import STRIPE, label_room, shortened, stacked, time_unit
from nestspec.results import Run, SavedTrial
from nestspec.results.batches import batches
from nestspec.wording import simulated_time_in_words

_MOST_RATES = 16
_MOST_SIGNALS = 8
_MOST_COLUMNS = 10  # phases in the table
_MOST_STRETCHES = 12  # of one phase each, named above the picture
_BINS = 400
_BY_TRIAL_FROM = 20  # trials


class Overview:
    def __init__(self, run: Run, trials: Sequence[SavedTrial]) -> None:
        """There must be a trial."""
        layout, end = run.layout, trials[-1].stop
        self.run, self.trials = run, trials
        parts = parts_of(layout, layout.recorded, _MOST_RATES, population_colours(run))
        borders = np.array([0, *(trial.stop for trial in trials)])
        self.by_trial = rates.Counts(layout, borders, parts)
        # Bins that cut through trials would beat against their rhythm.
        self.trials_per_bin = -(-len(trials) // _BINS) if len(trials) >= _BY_TRIAL_FROM else 0
        if self.trials_per_bin:
            self.by_time = rates.Counts(layout, np.append(borders[: -1 : self.trials_per_bin], end), parts)
        else:
            self.by_time = rates.Counts(layout, rates.even_edges(0, end, _BINS), parts)
        for counts in (self.by_trial, self.by_time):
            counts.cover([trial for trial in trials if layout.has_spikes(trial.phase)])
        self.envelopes = [signals.Envelope(signal, 0, end) for signal in layout.signals[:_MOST_SIGNALS]]
        self.fired = np.zeros(layout.size, bool)
        for batch in batches(run, trials, signals=True):
            self.by_trial.add(batch)
            self.by_time.add(batch)
            self.fired[batch.neurons] = True
            for envelope, samples in zip(self.envelopes, batch.signals, strict=False):
                envelope.add(samples)

    @property
    def spikes(self) -> int:
        return int(self.by_trial.counts.sum())

    def blocks(self, families: Mapping[str, Sequence[SavedTrial]]) -> list[PageBlock]:
        blocks: list[PageBlock] = []
        if len(self.trials) > 1 or len(self.run.layout.recorded):  # else the trial's own picture is the same
            blocks += self._picture()
        if self.by_trial.parts:
            blocks += self._table({name: trials for name, trials in families.items() if trials})
        return blocks

    def _picture(self) -> list[PageBlock]:
        layout, counts = self.run.layout, self.by_time
        strips = range(min(len(counts.parts), _MOST_RATES))
        heights = [0.9 if len(strips) < 4 else 0.5] * len(strips) + [
            signals.height(e.signal) for e in self.envelopes
        ]
        if not heights:
            return []
        left = label_room([counts.label(row) for row in strips])
        figure, (grid,) = stacked(heights, 1, left, 1.1 if self.envelopes else 0.9)
        unit, length = time_unit(self.run.duration)
        scale = layout.dt / length
        for row in strips:
            rates.draw_rate(
                grid[row], counts, row, counts.edges * scale, np.nan_to_num(counts.rates()[row]).max()
            )
        for axes, envelope in zip(grid[len(strips) :], self.envelopes, strict=True):
            signals.draw_signal(axes, envelope, 0, scale)
        stretches = self._stretches()
        for k, (name, start, stop) in enumerate(stretches):
            for axes in grid if k % 2 else ():
                axes.axvspan(start * scale, stop * scale, color=STRIPE, linewidth=0, zorder=-1)
            if (letters := int(130 * (stop - start) / self.trials[-1].stop)) >= min(len(name), 6):
                place = {"transform": grid[0].get_xaxis_transform(), "ha": "center", "va": "bottom"}
                grid[0].text((start + stop) / 2 * scale, 1.05, shortened(name, letters), place)
        for axes in grid:
            axes.set(xlim=(0, self.run.duration / length), xlabel=f"time in the run ({unit})")
        return [
            Picture.of(figure, self._caption()),
            *omitted(len(strips), len(counts.parts), "populations' rates"),
            *omitted(len(self.envelopes), len(layout.signals), "signals"),
        ]

    def _stretches(self) -> list[tuple[str, int, int]]:
        """The outermost phases, each from its first step to its last."""
        found: dict[str, tuple[str, int, int]] = {}
        for trial in self.trials:
            name = trial.phase.partition(".")[0]
            found[name] = (name, found[name][1] if name in found else trial.start, trial.stop)
        return list(found.values()) if len(found) <= _MOST_STRETCHES else []

    def _caption(self) -> str:
        width = simulated_time_in_words(self.run.layout.time(int(self.by_time.edges[1])))
        bins = {0: f"bins of {width}", 1: "each trial"}.get(
            self.trials_per_bin, f"bins of {self.trials_per_bin} trials"
        )
        parts = [f"The rate per recorded neuron in {bins}."] * bool(self.by_time.parts)
        if any(envelope.counts.max() > 1 for envelope in self.envelopes):
            parts.append("Where samples are dense, lines keep their extremes and images show their mean.")
        return " ".join(parts) or "The signals on the run's clock."

    def _table(self, families: Mapping[str, Sequence[SavedTrial]]) -> list[PageBlock]:
        counts = self.by_trial
        names = list(families)[:_MOST_COLUMNS]
        means = np.array([counts.mean([trial.index for trial in families[name]]) for name in names])
        rows = []
        for k in dict.fromkeys(part.population for part in counts.parts):
            own = [row for row, part in enumerate(counts.parts) if part.population == k]
            # The whole population, and then each of its groups.
            named = {self.run.layout.populations[k].name: own} | {
                counts.parts[row].name: [row] for row in own
            }
            for name, chosen in named.items():
                sizes = counts.sizes[chosen]
                silent = sum(np.count_nonzero(~self.fired[counts.parts[row].neurons]) for row in chosen)
                totals = [f"{value:,}" for value in (sizes.sum(), silent, counts.counts[chosen].sum())]
                rows.append([name, *totals, *map(number, means[:, chosen] @ sizes / sizes.sum())])
        columns = ["Population", "Recorded", "Never fired", "Spikes", *(f"{name} (Hz)" for name in names)]
        table = Table(columns, rows, numeric=range(1, len(columns)))
        return [table, *omitted(len(names), len(families), "phases' rates")]
