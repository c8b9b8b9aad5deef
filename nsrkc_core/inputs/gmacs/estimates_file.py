"""gmacs.par, a run's estimates, and gmacs.pin, which has the same form and gives a run its starting values."""

import math
import re
from collections import Counter, defaultdict

from nsrkc_core.dataset.gmacs.configuration import Recruitment
from nsrkc_core.dataset.gmacs.detail import Estimates
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.gmacs.control.reader import ControlReader
from nsrkc_core.inputs.gmacs.tape import as_number

_DEVIATIONS = "rec_dev_est"
_OLD_NAMES = {"theta": "T_pars_est"}
_LARGEST_VALUE = 1e12  # that can be stored
_LARGEST_LOG = 27  # whose exponential is just under that


class OtherModel(InputError):
    """The file is whole, but has more or fewer parameters than the control file."""


def _vectors(text: str, file: str) -> dict[str, list[float]]:
    """Each array of numbers, by the name in the comment above it."""
    vectors = defaultdict(list)
    name = ""
    for line, content in enumerate(text.split("\n"), 1):
        if label := re.match(r"\s*#\s*(\w+)", content):
            name = _OLD_NAMES.get(label[1], label[1])
            continue
        for word in content.split():
            if (value := as_number(word)) is None:
                raise InputError(Problem(f"{quoted(word)} is not a number", file, row=line, in_text=True))
            vectors[name].append(value)
    if "Grwth" in vectors:
        raise OtherModel(Problem("it was written by an older version of GMACS, with other parameters", file))
    if "par_devs" not in vectors:
        raise InputError(Problem("it is cut short, or lacks the comments that name its parameters", file))
    return vectors


def read_estimates(text: str, file: str, reader: ControlReader, recruitment: Recruitment, peeled: int) -> Estimates:
    vectors = _vectors(text, file)
    years = reader.data.years
    wanted = Counter(parameter.vector for parameter in reader.parameter_rows)
    first_deviation = max(recruitment.first_year, years[0])
    last_deviation = years[-1] - peeled - recruitment.years_short
    wanted[_DEVIATIONS] = last_deviation - first_deviation + 1
    for name, count in wanted.items():
        if len(vectors[name]) != count:
            cause = f"it has {len(vectors[name])} values of {name}, where the control file calls for {count}"
            raise OtherModel(Problem(cause, file))
    unread = {name: iter(values) for name, values in vectors.items()}
    estimates = []
    for parameter in reader.parameter_rows:
        value = next(unread[parameter.vector])
        estimates.append(math.exp(min(value, _LARGEST_LOG)) if parameter.logged else value)
    gradient = re.search(r"gradient\scomponent\s=\s+(\d+\.?\d*(?:e[-+]?\d\d?)?)", text[:300])
    return Estimates(
        values=estimates,
        deviations=vectors[_DEVIATIONS],
        max_gradient=min(float(gradient[1]), _LARGEST_VALUE) if gradient else 0,
    )
