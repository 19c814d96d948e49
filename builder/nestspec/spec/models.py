"""Finds the model that a spec names: its own, a bundled one, or one of the backend's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from nestspec.diagnostics import AlreadyReported, Diagnostics, error, located, quoted, unknown
from nestspec.spec.catalog import Catalog, Model, NeuronModel
from nestspec.spec.rate import models as rate_models
from nestspec.spec.syntax.nodes import Node, as_scalar
from nestspec.spec.values.parameters import Scope

M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Models:
    own: Mapping[str, Model | None]  # None for one with a mistake
    catalog: Catalog
    diagnostics: Diagnostics
    used: set[str] = field(default_factory=set)  # of its own

    def find(self, node: Node, scope: Scope, kind: type[M]) -> M:
        name = as_scalar(node, "a model's name").text
        if scope.prefix + name in self.own:
            self.used.add(scope.prefix + name)
            model = self.own[scope.prefix + name]
            if model is None:
                raise AlreadyReported()
        elif file := rate_models.bundled_files().get(name):
            model = rate_models.read_file(file, scope.parameters.time_unit, self.diagnostics)
        elif name.endswith((".nestml", ".yaml")):
            raise error(node.origin, 'give the file a name under "models", and use that name here')
        else:
            with located(node.origin):
                model = self.catalog.find(name) if re.fullmatch(r"\w+", name, re.ASCII) else None
                if model is None:
                    own = [key.removeprefix(scope.prefix) for key in self.own]
                    known = [*own, *rate_models.bundled_files(), *self.catalog.names()]
                    raise error(node.origin, unknown("model", name, known))
        if not isinstance(model, kind):
            found, wanted = ("neuron", "synapse") if isinstance(model, NeuronModel) else ("synapse", "neuron")
            raise error(node.origin, f"{quoted(name)} is a {found} model, but a {wanted} model belongs here")
        return model
