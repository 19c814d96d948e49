"""S3 Fig: the serial model is slower to give up AAB for ABA."""

import numpy as np

from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

from . import drawing
from .replays import learning_curve, switch

_LATER = 110  # presentations after the switch, at which the models are compared


def analyse(runs: Runs) -> Findings:
    figure, axes = panels(["AB"], 9, 3.3, sharey=True)
    later, finals = {}, {}
    for panel, model, name in (("A", "hierarchical", "relearn"), ("B", "serial", "serial_relearn")):
        seeds, means = runs.of(name), {}
        for sequence, colour in drawing.SEQUENCES.items():
            rounds, errors = learning_curve(seeds, f"total_{sequence}", "whole")
            drawing.curve(axes[panel], rounds, errors, colour, f"against {sequence}")
            means[sequence] = errors.mean(axis=2)
        axes[panel].set_title(f"{model.capitalize()} model")
        at = switch(seeds[0])
        later[model] = np.array([np.interp(at + _LATER, rounds, curve) for curve in means["ABA"]])
        finals[model] = means["ABA"][:, -1] / means["AAB"][:, -1]
        drawing.lessons(axes[panel], at, rounds[-1])
    top = max(panel.dataLim.y1 for panel in axes.values())
    axes["A"].set(ylabel="Total error", ylim=(0, 1.05 * top))
    axes["A"].legend()
    values = {"relearned": finals["hierarchical"], "slower": later["serial"] / later["hierarchical"].mean()}
    return Findings(values, figure)
