"""Runs NESTML's code generator on a model without units.

`generate` returns its C++, for the standard engine. `solve` stops short of that, and returns how the
generator would step the model, so that the vector engine steps it the same way.
"""

import re
from pathlib import Path
from typing import Any

from pynestml.cocos.co_cos_manager import CoCosManager
from pynestml.codegeneration.nest_code_generator import NESTCodeGenerator
from pynestml.codegeneration.printers.constant_printer import ConstantPrinter
from pynestml.frontend import pynestml_frontend as frontend
from pynestml.meta_model.ast_node import ASTNode
from pynestml.utils.logger import Logger
from pynestml.utils.model_parser import ModelParser

from nestspec.backends.nest.worker.parsing import MistakeError, parse, raise_logged
from nestspec.backends.nest.worker.plain import with_switches
from nestspec.backends.nest.worker.program import Converter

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


def _work_around_nestml() -> None:
    ConstantPrinter.n_float_digits = 17  # it prints 9
    ASTNode.get_implicit_conversion_factor = lambda _: None  # see plain.py
    CoCosManager.check_cocos = lambda *_, **__: None  # the model passed them while it had units
    log = Logger.log_message

    def log_unless_of_types(node: Any = None, code: Any = None, *more: Any, **named: Any) -> None:
        if "TYPE" not in str(code):  # without units, `steps(t_ref)` no longer has a time in it
            log(node, code, *more, **named)

    Logger.log_message = log_unless_of_types


def _transform(texts: list[str], options: dict[str, Any]) -> tuple[Any, list[Any], dict[str, Any]]:
    _work_around_nestml()
    models = [parse(texts[0], check=False)]
    for text in texts[1:]:
        Path("other.nestml").write_text(text, encoding="utf-8")
        models += ModelParser.parse_file("other.nestml").get_model_list()
    # Naming the version spares NESTML a start of NEST. Singularities show as NaN, which stops a run.
    options |= {"nest_version": "v3.10.0", "disable_singularity_detection": True}
    frontend.FrontendConfiguration.set_codegen_opts(options)
    transformers, _ = frontend.transformers_from_target_name("NEST", options=options)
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
    try:
        generator, (model,), metadata = _transform([plain], dict(_SOLVERS[method]))
        generator.analyse_transform_neurons([model], metadata)
        namespace = generator._get_neuron_model_namespace(model, metadata)
    except Exception as error:
        return _failure(error)
    converter = Converter(model)

    def trees(key: str) -> dict[str, Any]:
        return {name: converter.expression(node) for name, node in namespace.get(key, {}).items()}

    program = converter.program() | {
        "exact": trees("update_expressions"),  # the next value
        "slopes": trees("numeric_update_expressions"),
        "jumps": [
            converter.assignment(node) for nodes in namespace["spike_updates"].values() for node in nodes
        ],
    }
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
    # `min(x, 20)` does not compile, for its mixed types.
    return re.sub(r"\bstd::(min|max)\(", r"std::\1<double>(", re.sub(r"\n\s*\n", "\n", code))
