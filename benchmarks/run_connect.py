"""Times direct nest.Connect calls, by NEST's own rules, for the synapses of maes2021/aab."""

import json
import os
import time

os.environ["PYNEST_QUIET"] = "1"

import nest


def main() -> None:
    nest.verbosity = nest.VerbosityLevel.QUIET
    start = time.perf_counter()

    def connect(
        pre: nest.NodeCollection,
        post: nest.NodeCollection,
        probability: float = 1,
        model: str = "static_synapse",
    ) -> None:
        sparse = {"rule": "pairwise_bernoulli", "p": probability, "allow_autapses": False}
        nest.Connect(
            pre, post, sparse if probability < 1 else "all_to_all", {"synapse_model": model, "delay": 0.1}
        )

    def balanced(size: int) -> tuple[nest.NodeCollection, nest.NodeCollection]:
        cells = nest.Create("aeif_cond_exp", size), nest.Create("iaf_cond_exp", size // 4)
        for pre in cells:
            for post in cells:
                connect(pre, post, 0.2)
        return cells

    fast, slow, a, b = (balanced(size) for size in (2000, 2800, 300, 300))
    inter = nest.Create("iaf_cond_exp", 300)
    connect(fast[0], a[0] + b[0], model="stdp_synapse")
    connect(slow[0], inter, model="stdp_synapse")
    connect(inter, inter, 0.2)
    for own, other, group in ((a, b, inter[:100]), (b, a, inter[100:200])):
        connect(own[0], group)
        connect(group, other[0] + other[1])
    connect(inter[200:], fast[0][:1900] + a[0] + a[1] + b[0] + b[1])
    connect(fast[0][1800:], inter[200:])
    print(json.dumps({"build": time.perf_counter() - start, "synapses": nest.num_connections}))


if __name__ == "__main__":
    main()
