"""NESTML's parser and checks, with their findings as data."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pynestml.cocos.co_cos_manager import CoCosManager
from pynestml.frontend import pynestml_frontend as frontend
from pynestml.utils.logger import Logger, LoggingLevel
from pynestml.utils.model_parser import ModelParser


class MistakeError(Exception):
    """Mistakes in a model, each as line, column and message; 0 stands for unknown."""

    def __init__(self, *mistakes: tuple[int, int, str]) -> None:
        super().__init__(mistakes)
        self.mistakes = list(mistakes)


def line_of(node: Any) -> int:
    position = node.get_source_position() if node is not None else None
    return position.start_line if position and 0 < position.start_line < 2**31 else 0


def nodes(node: Any) -> Iterator[Any]:
    yield node
    for child in node.get_children():
        if child is not None:
            yield from nodes(child)


def raise_logged() -> None:
    """NESTML only logs a mistake, and carries on."""
    mistakes = [
        (position.start_line, position.start_column + 1, message)
        if position and 0 < position.start_line < 2**31
        else (0, 0, message)
        for _, _, level, _, position, message in Logger.log.values()
        if level == LoggingLevel.ERROR
    ]
    # One slip on a line mostly brings a train of further complaints about it.
    first_on_line = {mistake[0]: mistake for mistake in reversed(mistakes)}
    if len(first_on_line) > 1:
        first_on_line.pop(0, None)
    if first_on_line:
        raise MistakeError(*sorted(first_on_line.values()))


def parse(text: str, *, check: bool) -> Any:
    """The one model in a text."""
    file = Path("model.nestml")
    file.write_text(text, encoding="utf-8")
    frontend.configure_front_end(str(file), "NEST", target_path="generated", module_name="nestspecmodule")
    frontend.init_predefined()
    try:
        unit = ModelParser.parse_file(str(file))
        if check:
            raise_logged()
            for model in unit.get_model_list():
                CoCosManager.check_cocos(model)
            raise_logged()
    except MistakeError:
        raise
    except Exception as error:  # NESTML's checks stop at assertions on some mistakes
        raise_logged()
        raise MistakeError(
            (0, 0, f"NESTML cannot read this model: {error or type(error).__name__}")
        ) from error
    if unit is None:
        raise_logged()
    models = unit.get_model_list()
    if len(models) != 1:
        raise MistakeError((line_of(models[1]) if models else 0, 0, "a file must hold exactly one model"))
    return models[0]
