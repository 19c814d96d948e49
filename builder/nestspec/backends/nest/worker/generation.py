"""Runs NESTML's code generator on a model without units.

`generate` returns its C++, for the standard engine. `solve` stops short of that, and returns the model with
the same steps, for the vector engine.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pynestml.codegeneration import code_generator
from pynestml.codegeneration.nest_code_generator import NESTCodeGenerator
from pynestml.frontend import pynestml_frontend as frontend
from pynestml.transformers.equations_with_delay_vars_transformer import EquationsWithDelayVarsTransformer
from pynestml.utils.model_parser import ModelParser

from nestspec.backends.nest.worker import workarounds
from nestspec.backends.nest.worker.parsing import MistakeError, parse, raise_logged
from nestspec.backends.nest.worker.program import Converter, Tree
from nestspec.backends.nest.worker.standard_code import StandardCode, Templates
from nestspec.backends.nest.worker.stepping import Step, Stepping
from nestspec.backends.nest.worker.strip_units import with_switches

_SOLVERS = {
    "euler": {"solver": "numeric", "numeric_solver": "forward-Euler"},
    "mixed": {"solver": "analytic", "numeric_solver": "forward-Euler"},
    "rk45": {"solver": "analytic", "numeric_solver": "rk45"},
}
_TARGET = """model target:
    state:
        unused real = 0
    input:
        spikes <- spike
    output:
        spike
    onCondition(unused > 0):
        emit_spike()
"""


def _transform(texts: list[str], options: dict[str, Any]) -> tuple[Any, list[Any], dict[str, Any]]:
    workarounds.mend_nestml()
    workarounds.leave_unsolved(all_linear="synapse_models" in options)
    code_generator.FileSystemLoader = Templates
    models = [parse(texts[0], check=False)]
    for text in texts[1:]:
        Path("other.nestml").write_text(text, encoding="utf-8")
        models += ModelParser.parse_file("other.nestml").get_model_list()
    # Naming the version spares NESTML a start of NEST.
    options |= {"nest_version": "v3.10.0", "disable_singularity_detection": True}
    frontend.FrontendConfiguration.set_codegen_opts(options)
    transformers, _ = frontend.transformers_from_target_name("NEST", options=options)
    # The search for convolutions fails on a delayed variable that still looks like a call.
    k = next(k for k, each in enumerate(transformers) if isinstance(each, EquationsWithDelayVarsTransformer))
    transformers.insert(k - 1, transformers.pop(k))
    generator = NESTCodeGenerator({"nest_version": options["nest_version"]})
    generator.set_options(options)
    models, metadata = frontend.transform_models(transformers, models)
    return generator, list(models), metadata


def _failure(error: Exception) -> dict[str, Any]:
    if not isinstance(error, MistakeError):
        error = MistakeError(
            (0, 0, f"NESTML cannot generate code for this model: {error or type(error).__name__}")
        )
    return {"mistakes": error.mistakes}


def solve(plain: str, method: str) -> dict[str, Any]:
    def trees(formulas: Mapping[str, str]) -> dict[str, Tree]:
        return {name: converter.expression(stepping.expression(text)) for name, text in formulas.items()}

    def statement(step: Step) -> Tree:
        spike_updates = metadata[model.name]["spike_updates"].values()
        jumps = [jump for jumps in spike_updates for jump in jumps if jump.lhs.get_name() in step.variables]
        parts = {"next": trees(step.next), "adaptive": step.adaptive, "slopes": trees(step.slopes)}
        return ["step", parts, [converter.assignment(jump) for jump in jumps]]

    try:
        generator, (model,), metadata = _transform([plain], dict(_SOLVERS[method]))
        stepping = Stepping(model, metadata.get(model.name, {}), method, is_neuron=True)
        generator.analyse_transform_neurons([model], metadata)
        converter = Converter(model, lambda call: statement(stepping.of(call)))
        program = converter.program() | {"convolutions": statement(stepping.convolutions)}
        program["adaptive"] = stepping.is_adaptive
    except Exception as error:
        return _failure(error)
    if converter.unsupported:
        return {
            "mistakes": [
                (0, 0, f"solving the equations led to {converter.unsupported[0][1]}; use engine: standard")
            ]
        }
    return {"program": program}


def generate(plain: str, name: str, method: str, rule: dict[str, Any] | None) -> dict[str, Any]:
    """`rule` has a synapse model's `weight`, `state`, `presynaptic_port` and `postsynaptic_port`."""
    texts = [re.sub(r"(?m)^([ \t]*model\s+)model_name\b", rf"\g<1>{name}", plain)]
    options: dict[str, Any] = dict(_SOLVERS[method])
    generated = name
    if rule:
        texts = [with_switches(texts[0], rule["weight"], rule["presynaptic_port"])]
        options |= {"synapse_models": [name], "weight_variable": {name: rule["weight"]}}
        if rule["postsynaptic_port"]:
            texts.append(_TARGET)
            generated = f"{name}__with_target"
            options["strictly_synaptic_vars"] = {name: rule["state"]}
            pair = {"neuron": "target", "synapses": {name: {"post_ports": [rule["postsynaptic_port"]]}}}
            options["neuron_synapse_pairs"] = [pair]
    try:
        generator, models, metadata = _transform(texts, options)
        generator.generate_neurons = (lambda *_: None) if rule else generator.generate_neurons
        model = next(model for model in models if model.name == generated)
        stepping = Stepping(model, metadata.get(generated, {}), method, is_neuron=not rule)
        write = generator.generate_model_code

        def write_with_steps(name: str, model_templates: Any, template_namespace: Any, **more: Any) -> None:
            own = {
                "nestspec_code": StandardCode(stepping, template_namespace),
                "analytic_state_variables": [],
            }
            write(name, model_templates, template_namespace | own, **more)

        generator.generate_model_code = write_with_steps
        generator.generate_code(models, metadata)
    except Exception as error:
        try:
            raise_logged()
        except MistakeError as logged:
            return _failure(logged)
        return _failure(error)
    files = {
        file.name: _mended(file.read_text(encoding="utf-8"))
        for file in Path("generated").glob(f"{generated}.*")
    }
    return {"name": generated, "files": dict(sorted(files.items()))}


def _mended(code: str) -> str:
    # Comments hold the time of generation, and the user's own text.
    code = re.sub(
        r'("(?:\\.|[^"\\\n])*")|/\*.*?\*/|//[^\n]*', lambda match: match[1] or "", code, flags=re.DOTALL
    )
    # `spikes * 1 s` comes scaled down and up again, which can turn a sum of 9 into 9.000000000000002.
    code = re.sub(r"(?<!/ )\(0\.001 \* (B_\.spike_inputs_grid_sum_\[[^]]*\])\) \* \(1000\.0?\)", r"\1", code)
    # `min(x, 20)` does not compile, for its mixed types.
    return re.sub(r"\bstd::(min|max)\(", r"std::\1<double>(", re.sub(r"\n\s*\n", "\n", code))
