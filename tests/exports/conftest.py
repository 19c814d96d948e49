from toy.helpers import command, start, toy  # noqa: F401
