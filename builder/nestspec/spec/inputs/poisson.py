"""A Poisson train for each target."""

from typing import Annotated

from nestspec.spec.inputs.kind import InputKind
from nestspec.spec.keys.schema import RATE, Amount, Form, key


class Poisson(Form):
    poisson: Annotated[Amount, RATE] = key("The rate of each target's own Poisson train.")


KIND = InputKind("poisson", Poisson, "spikes", lambda reader: reader.amount("poisson", "poisson"))
