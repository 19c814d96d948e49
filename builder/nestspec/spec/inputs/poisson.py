"""A Poisson train for each target."""

from typing import Annotated

from nestspec.spec.forms import RATE, Amount, Form, key
from nestspec.spec.inputs.kind import InputKind


class Poisson(Form):
    poisson: Annotated[Amount, RATE] = key("The rate of each target's own Poisson train.")


KIND = InputKind("poisson", Poisson, "spikes", lambda reader: reader.amount("poisson", "poisson"))
