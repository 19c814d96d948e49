"""The connection rules. Each file here that defines one with a `name` adds it to the language."""

import importlib
import pkgutil
from functools import cache

from nestspec.plan.connectivity.rule import ConnectionRule


@cache
def connection_rules() -> dict[str, type[ConnectionRule]]:
    modules = [
        importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)
    ]
    classes = [value for module in modules for value in vars(module).values() if isinstance(value, type)]
    rules = [rule for rule in classes if issubclass(rule, ConnectionRule) and "name" in vars(rule)]
    return {rule.name: rule for rule in sorted(rules, key=lambda rule: (rule.place, rule.name))}
