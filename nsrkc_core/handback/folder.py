"""A fit as a GMACS folder. The folder is read back and refitted, so that its note says what its own files give."""

import math
import os
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from nsrkc_core.changes.data import stated_indices
from nsrkc_core.changes.folders import folder_changes
from nsrkc_core.changes.record import Aspect, ModelChange
from nsrkc_core.dataset.gmacs.detail import Source
from nsrkc_core.dataset.gmacs.parts import DISCARDS
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, LENGTHS_MM
from nsrkc_core.dataset.table import Record
from nsrkc_core.diagnostics.reproduction import as_given
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.estimation.fitting import fit as fit_model
from nsrkc_core.estimation.result import Fit
from nsrkc_core.handback.settling import require_gmacs_priors, settled, tag_scale, translations
from nsrkc_core.handback.steep_curves import STEEPEST_SLOPE, steepness_safeguards
from nsrkc_core.harvest.assessment import Assessment, assess
from nsrkc_core.harvest.rule import HarvestRule, OflRule, rule_for
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.gmacs.control.reader import LOWER
from nsrkc_core.inputs.gmacs.folder import read_gmacs_files
from nsrkc_core.inputs.gmacs.tables import gmacs_dataset
from nsrkc_core.inputs.gmacs.writing.files import NOTE_NAME, folder_files
from nsrkc_core.inputs.gmacs.writing.wanted import IndexPoint, Original, Sample, Wanted, layout_for, original_folder
from nsrkc_core.model.gmacs.configured import options_for_data
from nsrkc_core.model.gmacs.observations import seasons_by_year, with_gmacs_detail
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ModelOptions

_SAME = 5e-4  # a relative difference in B_MSY, MMB or the OFL
_FEWEST_COUNTED = 2.5  # a length sample that sums to less is in proportions
_FEWEST_WRITTEN = 100  # crab, for a sample that is in proportions


class Folder(NamedTuple):
    """`fit` is that of the files, and `changes` are from the folder that came in."""

    files: list[Source]
    fit: Fit
    changes: list[str]

    @property
    def texts(self) -> dict[str, str]:
        return {file.name: file.text for file in self.files}


def _crab_counted(row: Record) -> list[float]:
    """Printed proportions are written as crab, as the reader takes a sample's size from them."""
    counts = [row[cell] or 0 for cell in COMPOSITION_CELLS]
    total = sum(counts)
    if total >= _FEWEST_COUNTED:
        return counts
    crab = max(row["sample_size"] or 0, _FEWEST_WRITTEN)
    return [round(crab * share / total, 6) for share in counts]


def _samples(model: Model) -> Iterator[tuple[tuple[str, int], Sample]]:
    assert model.configuration is not None
    rows = {row["key"]: row for row in with_gmacs_detail(model.data).records("length_compositions")}
    multipliers = {sampling.source: sampling.size_multiplier for sampling in model.configuration.samplings}
    for sample in model.compositions:
        if not sample.used:
            continue
        counts = _crab_counted(rows[f"{sample.source} {sample.year}"])
        new_shell, old_shell = counts[: len(LENGTHS_MM)], counts[len(LENGTHS_MM) :]
        shells = [new_shell, old_shell]
        if sample.pooled:
            shells = [[new + old for new, old in zip(new_shell, old_shell, strict=True)]]
        yield (sample.source, sample.year), Sample(sample.size / multipliers.get(sample.source, 1), shells)


def _wanted(fit: Fit, rule: HarvestRule, original: Original | None, from_estimates: bool) -> Wanted:
    """GMACS prints no OFL for a peel, so an earlier last year cuts the data, unless the folder came that way."""
    model, data = fit.model, fit.model.data
    unedited = original is not None and gmacs_dataset(original.data).tables_digest == data.tables_digest
    is_as_given = unedited and as_given(fit) and rule == rule_for(fit) and not from_estimates
    configuration = model.configuration if is_as_given else settled(fit, rule, from_estimates)
    assert configuration is not None
    if is_as_given and configuration.years_peeled:
        model = Model(data, model.options.replace(last_year=None))
    scale = tag_scale(model)
    emphasis = {row.series: model.options.weight(row.term) for row in model.indices}
    points = {
        (row.series, row.year): IndexPoint(row.observed, cv, row.timing.time) for row, cv in stated_indices(model)
    }
    return Wanted(
        configuration=configuration,
        years=model.years,
        seasons=seasons_by_year(data),
        catch=data.records("catch")[: len(model.years)],
        indices={(series, year): point for (series, year), point in points.items() if series != DISCARDS},
        discards={year: point for (series, year), point in points.items() if series == DISCARDS},
        samples=dict(_samples(model)),
        tags={
            (row.years, row.release): (scale * row.size * row.observed).round().tolist()
            for row in model.tags
            if row.used
        },
        weights_lb=model.weights.tolist(),
        emphasis=emphasis | {row.source: model.options.weight(row.term) for row in model.compositions},
        peeled=configuration.years_peeled if is_as_given else 0,
        has_one_shell=model.options.pool_shells,
        is_as_given=is_as_given,
    )


def _model_of(files: Iterable[Source], original: Original | None) -> Model:
    """The model of these files. It may leave out only such settings as the folder that came in had, unfollowed."""
    folder = read_gmacs_files([File(file.name, file.content) for file in files], "the folder")
    assert folder is not None and folder.data.gmacs is not None
    data, detail = folder.data, folder.data.gmacs
    allowed = {setting.kind for setting in original.model.lacks} if original else set()
    if detail.nearest and {setting.kind for setting in detail.unfollowed} <= allowed:
        data = data.with_tables([], gmacs=detail.as_nearest())
    return Model(data, options_for_data(data, ModelOptions(form="gmacs")))


def _refit(files: Iterable[Source], original: Original | None) -> Fit:
    try:
        model = _model_of(files, original)
    except InputError as error:
        in_files = [Problem(problem.cause) for problem in error.problems if problem.file]
        causes = in_files if in_files else error.problems
        raise InputError([Problem("GMACS would not fit this scenario as it is fitted here"), *causes]) from None
    return fit_model(model.data, model.options)


def _headline(status: Assessment) -> tuple[float, ...]:
    return status.bmsy, status.mmb, status.ofl["length_independent"]


def _agrees(refit: Fit, status: Assessment) -> bool:
    pairs = zip(_headline(assess(refit)), _headline(status), strict=True)
    return refit.converged and all(math.isclose(of_files, of_fit, rel_tol=_SAME) for of_files, of_fit in pairs)


def _councils_formula_sentence(by_council: Assessment, by_gmacs: Assessment) -> str:
    rule: OflRule = "length_independent"
    return (
        "GMACS cannot compute the Council's formula for the OFL, which was chosen for this model. With a winter "
        f"share of {by_council.rule.winter_share:g}, that formula gives an OFL of {by_council.ofl[rule]:.4f} and an "
        f"ABC of {by_council.abc[rule]:.4f}. GMACS will print {by_gmacs.ofl[rule]:.4f}, by its own formula, from "
        "the same estimates. The Council's OFL must be worked out from them outside GMACS."
    )


def _safeguards(fit: Fit, wanted: Wanted, original: Original | None) -> Iterator[str]:
    """What was changed only so that GMACS can run the files."""
    if wanted.is_as_given:
        return
    yield from steepness_safeguards(fit)
    scale = wanted.configuration.recruitment.length_scale
    if original and scale.estimated and scale.place is not None:
        authors_bound = original.model.control.reader.row_at(scale.place)[LOWER].value
        if authors_bound < scale.lower:
            yield (
                "GMACS can stall where the scale of the recruits' lengths nears 0, so its lower bound is raised from "
                f"{authors_bound:g} to {scale.lower:g}."
            )


def _only_limits_a_slope(change: ModelChange) -> bool:
    """The note gives that among the safeguards, where it does not hide what was asked for."""
    if change.aspect != Aspect.BOUNDS:
        return False
    old_bounds = change.before.value
    return isinstance(old_bounds, tuple) and change.after.value == (old_bounds[0], STEEPEST_SLOPE)


def _note(
    chosen: Assessment, fit: Fit, refit: Fit, changes: list[str], wanted: Wanted, original: Original | None
) -> str:
    """`chosen` is the fit's assessment by whichever formula was chosen. The files can only give GMACS's."""
    status = assess(refit)
    asked = chosen.under(ofl_formula="gmacs")
    limits = list(translations(fit, chosen.rule))
    if chosen.ofl_formula == "council":
        limits.insert(0, _councils_formula_sentence(chosen, status))
    if not _agrees(refit, asked):
        figures = "a B_MSY of {:.4f}, an MMB of {:.4f} and an OFL of {:.4f}".format(*_headline(asked))
        limits.insert(0, f"THESE FILES DO NOT GIVE THE SCENARIO'S OWN NUMBERS, which are {figures}.")
    if wanted.peeled:
        limits.append("GMACS prints no B_MSY or OFL for a run with years peeled.")
    results = [
        f"B_MSY: {status.bmsy:.4f}",
        f"MMB on 1 February {status.year}: {status.mmb:.4f}",
        f"OFL: {status.ofl['length_independent']:.4f}",
        f"ABC: {status.abc['length_independent']:.4f}",
    ]
    source = "the folder that came in" if original else "the model of January 2025 on these data"
    sections = {
        f"What differs from {source}": changes if changes else ["Nothing."],
        "What GMACS should find, in million lb (usually to within 0.2%)": results,
        "What GMACS cannot express": limits,
    }
    if safeguards := list(_safeguards(fit, wanted, original)):
        sections["What was changed only so that GMACS can run these files"] = safeguards
    detail = refit.model.data.gmacs
    if detail and detail.lacks:
        title = "What these files keep, though the numbers above were found without it"
        sections[title] = [f"{setting.problem}." for setting in detail.lacks]
    lines = [
        "Norton Sound red king crab: a model for GMACS to run. Run GMACS in this folder.",
        f"It is in the layout of GMACS {layout_for(original).name}. A GMACS with another layout cannot read it.",
        "Keep any gmacs.pin out of it, or GMACS will take its values in place of those in the control file.",
    ]
    for title, sentences in sections.items():
        lines += ["", title]
        lines += [textwrap.fill(sentence, 110, initial_indent="- ", subsequent_indent="  ") for sentence in sentences]
    lines += [
        "",
        "If GMACS finds other numbers, upload its folder to the dashboard, which says whether it is another minimum.",
    ]
    return "\n".join([*lines, ""])


def gmacs_folder(fit: Fit, rule: HarvestRule | None = None) -> Folder:
    """The author's starting values stay, unless they lead to another fit than this one."""
    if not fit.model.is_gmacs:
        raise InputError("only the gmacs model can be written as a GMACS folder")
    if not fit.converged and fit.held:
        raise InputError("GMACS cannot hold estimates: choose Refit")
    if not fit.converged:
        raise InputError("GMACS cannot be given a fit that failed")
    require_gmacs_priors(fit.model)
    chosen = assess(fit, rule)
    rule = chosen.rule.replace(ofl_formula=None)  # GMACS has only its own
    data = fit.model.data
    original = original_folder(data)
    tries_authors_starts = original is not None and not fit.model.options.start
    for from_estimates in (False, True) if tries_authors_starts else (True,):
        wanted = _wanted(fit, rule, original, from_estimates)
        files = folder_files(original, wanted)
        refit = _refit(files, original)
        if _agrees(refit, assess(fit, rule)):
            break
    if not refit.converged:
        raise InputError("this scenario's GMACS files could not be refitted, so they are not written")
    if original:
        before = _model_of((file.source for file in original.files if file and file.source), original)
    else:
        before = Model(data.leaving_out([]), ModelOptions(form="gmacs"))
    differences = folder_changes(before, refit.model, with_starts=not from_estimates)
    changes = [f"{change}." for change in differences if not _only_limits_a_slope(change)]
    if from_estimates:
        changes.append("The starting values are this fit's estimates.")
    note = Source(name=NOTE_NAME, text=_note(chosen, fit, refit, changes, wanted, original))
    return Folder([*files, note], refit, changes)


def write_gmacs(fit: Fit, folder: str | os.PathLike[str], rule: HarvestRule | None = None) -> list[Path]:
    """Writes gmacs.dat, the three files that it names and a note into a new or empty folder, and gives their paths."""
    path = Path(folder)
    files = gmacs_folder(fit, rule).files
    try:
        path.mkdir(parents=True, exist_ok=True)
        if any(path.iterdir()):
            raise InputError(Problem("this folder is not empty, and nothing is overwritten: name a new one", str(path)))
        for source in files:
            with (path / source.name).open("xb") as file:
                file.write(source.content)
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror}", str(path))) from None
    return [path / source.name for source in files]
