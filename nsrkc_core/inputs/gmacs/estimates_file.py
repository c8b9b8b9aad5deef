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


class OtherModel(InputError):
    """The file is whole, but has more or fewer parameters than the control file."""


def _vectors(text: str, file: str) -> dict[str, list[float]]:
    vectors, name = defaultdict(list), ""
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
    vectors, years = _vectors(text, file), reader.data.years
    wanted = Counter(own.vector for own in reader.parameter_rows)
    wanted[_DEVIATIONS] = years[-1] - peeled - recruitment.years_short - max(recruitment.first_year, years[0]) + 1
    for name, count in wanted.items():
        if len(vectors[name]) != count:
            cause = f"it has {len(vectors[name])} values of {name}, where the control file calls for {count}"
            raise OtherModel(Problem(cause, file))
    unread = {name: iter(values) for name, values in vectors.items()}
    values = [(next(unread[own.vector]), own.logged) for own in reader.parameter_rows]
    gradient = re.search(r"gradient\scomponent\s=\s+(\d+\.?\d*(?:e[-+]?\d\d?)?)", text[:300])
    return Estimates(
        values=[math.exp(min(value, 27)) if logged else value for value, logged in values],
        deviations=vectors[_DEVIATIONS],
        max_gradient=min(float(gradient[1]), 1e12) if gradient else 0,
    )
