"""Puts a model's steps into the C++ that NESTML generates for the standard engine.

The layout of a node's state stays NESTML's, since checkpoints hold it.
"""

from collections.abc import Callable, Mapping
from typing import Any

import jinja2
from pynestml.meta_model.ast_variable import ASTVariable

from nestspec.backends.nest.worker.parsing import nodes
from nestspec.backends.nest.worker.stepping import Step, Stepping, is_convolution

_CONVOLUTIONS = "* step 2: regardless of whether and how integrate_odes() was called"
_MEMBER = "void recompute_internal_variables("
_REPLACED = {
    "directives_cpp/PredefinedFunction_integrate_odes.jinja2": "{{ nestspec_code.integration(ast) }}",
    # It cannot print `t`, `pi` or `timestep()`. The steps have the slopes in place instead.
    "directives_cpp/GSLDifferentiationFunction.jinja2": "",
}


class Templates(jinja2.FileSystemLoader):
    def get_source(
        self, environment: jinja2.Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        source, file, is_current = super().get_source(environment, template)
        if template.endswith("NeuronClass.jinja2"):
            code = "__now = get_t(); {{ nestspec_code.convolutions() }}"
            source = source.replace(_CONVOLUTIONS, f"*/ {code} /*")
        if template.endswith("NeuronHeader.jinja2"):  # NESTML has no `t` for a recorded inline expression
            source = source.replace(
                _MEMBER, f"double __now = 0; double get_t() const {{ return __now; }} {_MEMBER}"
            )
        return _REPLACED.get(template, source), file, is_current


class StandardCode:
    def __init__(self, stepping: Stepping, namespace: Mapping[str, Any]) -> None:
        self._stepping, self._namespace = stepping, namespace

    def convolutions(self) -> str:
        return self._step(self._stepping.convolutions, [])

    def integration(self, call: Any) -> str:
        step = self._stepping.of(call)
        updates = (jump for jumps in self._namespace.get("spike_updates", {}).values() for jump in jumps)
        return self._step(step, [jump for jump in updates if jump.lhs.get_name() in step.variables])

    def _cpp(self, text: str) -> str:
        tree = self._stepping.expression(text)
        for node in nodes(tree):
            if isinstance(node, ASTVariable):
                node._is_numeric = node.get_complete_name() in self._namespace.get(
                    "numeric_state_variables", ()
                )
        return str(self._namespace["printer"].print(tree))

    def _step(self, step: Step, jumps: list[Any]) -> str:
        """`jumps` are those of delta kernels."""
        after = {**{name: name for name in step.slopes if is_convolution(name)}, **step.next}
        lines = [f"const double __next{k} = {self._cpp(value)};" for k, value in enumerate(after.values())]
        if step.adaptive:
            lines += self._adaptive(step)
        lines += [f"{self._cpp(name)} = __next{k};" for k, name in enumerate(after)]
        printer = self._namespace["printer"]
        lines += [f"{printer.print(jump.lhs)} += {printer.print(jump.rhs)};" for jump in jumps]
        return "\n".join(["", "{", *lines, "}", ""])

    def _adaptive(self, step: Step) -> list[str]:
        # NESTML gives a node these members only if it finds an equation that it cannot solve.
        settings = "__first_step, 1e-6, 1e-6"
        if self._namespace["uses_numeric_solver"]:
            settings = "B_.__integration_step, P_.__gsl_abs_error_tol, P_.__gsl_rel_error_tol"
        return [
            f"double* const __variables[] = {{{', '.join(f'&{self._cpp(name)}' for name in step.slopes)}}};",
            "const double __start = get_t() - V_.__h;",
            "double __first_step = V_.__h;",
            f"nestspec::solve_adaptively(__variables, V_.__h, {settings},",
            "[&](double __elapsed, double* __slopes) {",
            "const auto get_t = [&] { return __start + __elapsed; };",
            *(f"__slopes[{k}] = {self._cpp(slope)};" for k, slope in enumerate(step.slopes.values())),
            "});",
        ]
