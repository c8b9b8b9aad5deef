"""From the parameters as they are estimated to GMACS's own, which its curves and priors are stated in."""

import math

from nsrkc_core.model.kernels.compiling import stage
from nsrkc_core.model.kernels.layout import Inputs, State
from nsrkc_core.units import Floats


@stage
def links(values: Floats, inputs: Inputs, state: State, adjoint: State) -> None:
    for position in range(len(inputs.links)):
        link = inputs.links[position]
        linear = link.offset + link.factor * values[position] + link.partner_factor * values[link.partner]
        state.natural[position] = math.exp(linear) if link.exponential else linear
        adjoint.natural[position] = 0.0


@stage
def links_adjoint(inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    for position in range(len(inputs.links)):
        link = inputs.links[position]
        d_linear = adjoint.natural[position]
        if link.exponential:
            d_linear *= state.natural[position]
        gradient[position] += d_linear * link.factor
        gradient[link.partner] += d_linear * link.partner_factor
