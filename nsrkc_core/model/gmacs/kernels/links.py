"""From the parameters as they are estimated to GMACS's own, which its curves and priors are stated in."""

import math

from nsrkc_core.model.kernels.compiling import stage
from nsrkc_core.model.kernels.layout import Inputs, State
from nsrkc_core.units import Floats


@stage
def links(values: Floats, inputs: Inputs, state: State, adjoint: State) -> None:
    for at in range(len(inputs.links)):
        link = inputs.links[at]
        linear = link.offset + link.factor * values[at] + link.partner_factor * values[link.partner]
        state.natural[at], adjoint.natural[at] = math.exp(linear) if link.exponential else linear, 0.0


@stage
def links_adjoint(inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    for at in range(len(inputs.links)):
        link = inputs.links[at]
        d_linear = adjoint.natural[at] * (state.natural[at] if link.exponential else 1.0)
        gradient[at] += d_linear * link.factor
        gradient[link.partner] += d_linear * link.partner_factor
