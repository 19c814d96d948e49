"""Python imports this at start-up when its folder is on PYTHONPATH: child processes then use the toy too."""

from toy import backend

from nestspec import api

api.catalog = backend.ToyCatalog
api.backend = backend.backend
