"""The steps of a bridge between the two forms of the model."""

from typing import Any, NamedTuple

from nsrkc_core.dataset.gmacs.default import RECRUITMENT_SD
from nsrkc_core.model.gmacs.observations import COMPOSITION_KAPPA, POT_SAMPLE_SIZE, TRAWL_SAMPLE_SIZE


class FormStep(NamedTuple):
    """One stage on the way from the assessment's form to GMACS's, with all that the stages before it changed.

    `options` and `stock` are changes to the options and to the harvest rule's view of the stock.
    """

    label: str
    options: dict[str, Any]
    stock: dict[str, Any]
    uses_detail: bool


def form_steps(has_detail: bool, fits_discards: bool, by_councils_formula: bool) -> list[FormStep]:
    """The first is the assessment's form untouched, and the last is the GMACS form, which `fits_discards` or not.

    A GMACS model whose OFL is `by_councils_formula` keeps the formula of the other form, so it has no step for that.
    """
    steps = [FormStep("", {"form": "admb"}, {}, uses_detail=False)]
    if has_detail:
        steps.append(
            FormStep("Data: the file's CPUE blocks, weights and extra discard lengths", {"form": "admb"}, {}, True)
        )
    whole_samples = {"trawl_sample_share": 10, "pot_sample_share": 10}
    sizes = {"trawl_sample_cap": TRAWL_SAMPLE_SIZE, "pot_sample_cap": POT_SAMPLE_SIZE}
    for label, changes in (
        ("Data: discard numbers are not fitted", {"weight_dis": 0}),
        (f"Weighting: sample sizes of {TRAWL_SAMPLE_SIZE} (trawl) and {POT_SAMPLE_SIZE} (pots)", whole_samples | sizes),
        ("Weighting: every tag counts in full", {"tag_sample_share": 1}),
        ("Weighting: rare length classes count in full", {"kappa": COMPOSITION_KAPPA}),
        (f"Weighting: recruitment sd of {RECRUITMENT_SD:.2f}", {"recruitment_sd": RECRUITMENT_SD}),
    ):
        if not (fits_discards and "weight_dis" in changes):
            steps.append(FormStep(label, {**steps[-1].options, **changes}, {}, uses_detail=True))
    stock_changes: list[tuple[str, dict[str, Any]]] = [
        ("Model: GMACS's seasons, curves, recruitment and priors", {"fleets": None, "bmsy_counts_projection": True}),
        ("OFL formula: B_MSY ends with the last year of data", {"fleets": None}),
    ]
    if not by_councils_formula:
        stock_changes.append(("OFL formula: F is split among three fleets", {}))
    gmacs = {"form": "gmacs", "fit_discards": fits_discards}
    return steps + [FormStep(label, gmacs, stock, uses_detail=False) for label, stock in stock_changes]
