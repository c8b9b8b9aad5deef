"""The settings of a simulation, and the random numbers that every rule shares."""

from typing import NamedTuple

import numpy as np
from pydantic import Field
from scipy.special import ndtri

from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.uncertainty import lognormal_intervals
from nsrkc_core.settings import Settings
from nsrkc_core.units import Floats

LONGEST_OUTLOOK = 30
HIGHEST_FIRST_ABC = 100
RUN_YEARS = 5
FIRST_RECRUIT_YEAR = 1980
LIMITS = (
    "Recruitment is resampled from the past and does not depend on the stock, which understates the risk of a low one. "
    "Growth, selectivity, M and B_MSY stay as they are today."
)


class Outlook(Settings):
    """`mean_recruitment` takes away all noise. `first_abc`, in million lb, replaces both rules' first ABC."""

    years: int = Field(20, ge=2, le=LONGEST_OUTLOOK)
    replicates: int = Field(1000, ge=1, le=100_000)
    seed: int = Field(1, ge=0)
    mean_recruitment: bool = False
    recruitment_multiplier: float = Field(1.0, ge=0, le=10)
    first_abc: float | None = Field(None, ge=0, le=HIGHEST_FIRST_ABC)
    cap_at_ghl: bool = False

    @property
    def draws(self) -> int:
        return 1 if self.mean_recruitment else self.replicates


class Futures(NamedTuple):
    """By replicate: the February population to start from, and each year's recruits."""

    february: Floats
    recruits: Floats

    def only(self, replicate: int) -> "Futures":
        return Futures(self.february[replicate : replicate + 1], self.recruits[replicate : replicate + 1])


def past_recruits(fit: Fit) -> Floats:
    """From 1980, or from the start of a series that ends by then, through the year before the last."""
    recruits = fit.recruits[:-1]
    recent = recruits[max(FIRST_RECRUIT_YEAR - fit.model.years[0], 0) :]
    return recent if len(recent) else recruits


def futures(fit: Fit, outlook: Outlook) -> Futures:
    """Replicate i is the same however many there are. Runs wrap around, so that every past year is equally likely."""
    past = outlook.recruitment_multiplier * past_recruits(fit)
    if outlook.mean_recruitment:
        return Futures(fit.february[-1:].copy(), np.full((1, outlook.years), past.mean()))
    intervals = lognormal_intervals(fit)
    if not intervals:
        raise InputError("a projection needs the standard error of MMB, which this fit lacks")
    chances = np.random.default_rng(outlook.seed).random((outlook.replicates, 1 + LONGEST_OUTLOOK // RUN_YEARS))
    # The first column scales today's stock, and each of the others picks the first year of a run of recruits.
    scales = np.exp(ndtri(chances[:, 0]) * intervals["mmb"].standard_error / intervals["mmb"].estimate)
    starts = (chances[:, 1:] * len(past)).astype(int)
    picks = (starts[:, :, None] + np.arange(RUN_YEARS)).reshape(len(starts), -1)[:, : outlook.years] % len(past)
    return Futures(scales[:, None, None] * fit.february[-1], past[picks])
