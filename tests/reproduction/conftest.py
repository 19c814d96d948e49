from toy.helpers import command, toy  # noqa: F401
