"""Uploaded data: asking what is unclear, showing what would change, and only then using them.

The server keeps nothing meanwhile. Each button repeats the upload with one more answer, and the browser adds the files.
"""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from app.review.models.changes import options_for
from app.review.models.folders import add_folders, add_output_and_refit
from app.review.models.new_data import for_the_model_in_view, use_dataset, what_each_takes
from app.review.page.actions import FileAction
from app.review.page.page import Page
from app.ui.blocks import Button, Note, Tone, sentence
from app.ui.units import Units
from nsrkc_core.dataset.cautions import cautions, data_notes
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.differences import TableEffect, table_effects
from nsrkc_core.dataset.schema import INPUT_TABLES
from nsrkc_core.diagnostics.idle import idle_observations
from nsrkc_core.errors import InputError, counted
from nsrkc_core.estimation.fitting import refit
from nsrkc_core.harvest.assessment import Assessment, assess
from nsrkc_core.inputs.gmacs.output import GmacsRun
from nsrkc_core.inputs.incoming import Incoming, read_incoming
from nsrkc_core.inputs.questions import Question

Way = Literal["add", "replace"]
_WAYS: dict[Way, str] = {"add": "Add and update", "replace": "Replace"}
_KEYS_NAMED = 4
_THE_TWO_WAYS = "Add keeps the rows that the file lacks. Replace removes them from each table that the file has."


def _row_name(table: str, key: str) -> str:
    if table != "tag_recoveries":
        return key.replace("_", " ")
    years, length = key.split()
    return f"{length} mm crab after {counted(int(years), 'year')}"


def _effect_in_words(effect: TableEffect) -> str:
    clauses = []
    for verb, keys in (("adds", effect.added), ("changes", effect.changed), ("removes", effect.removed)):
        if not keys:
            continue
        clause = f"{verb} {counted(len(keys), 'row')}"
        if len(keys) <= _KEYS_NAMED:
            clause += f" ({', '.join(_row_name(effect.table, key) for key in keys)})"
        clauses.append(clause)
    return f"{INPUT_TABLES[effect.table].title}: {', '.join(clauses)}."


def effect_lines(before: Dataset, after: Dataset) -> list[str]:
    return [_effect_in_words(effect) for effect in table_effects(before, after)]


def _status_in_words(status: Assessment, verb: str, units: Units) -> str:
    ofl = units.by_rule(status.ofl)
    return f"the OFLs {verb} {ofl} {units.label} for {status.year}, from an MMB of {units.cell(status.mmb, 2).text}"


def _outcome(page: Page, data: Dataset) -> tuple[str, list[str]]:
    """What the live scenario would give on these data, which are not stored to find out, and what it would ignore."""
    live = page.view.live
    trial = refit(page.live.fit, data, last_year=options_for(data, live.options).last_year)
    idle = idle_observations(page.data, trial.model)
    if not trial.converged:
        return "the fit would fail", idle
    outcome = _status_in_words(assess(trial, live.harvest), "would be", page.units)
    last_fitted = trial.model.years[-1]
    if last_fitted < data.last_year:
        outcome += f", since “Last year of data” is {last_fitted} and these run to {data.last_year}"
    return outcome, idle


def _loses_nothing(before: Dataset, incoming: Incoming) -> bool:
    """True of new years alone, and of a longer table that adds at least as many rows as it revises."""
    if incoming.contents.warnings:
        return False
    try:
        effects = table_effects(before, incoming.added())
        added = sum(len(effect.added) for effect in effects)
        changed = sum(len(effect.changed) for effect in effects)
        if added and not changed and not incoming.whole:
            return True
        if_replaced, if_added = incoming.replaced(), incoming.added()
        return changed <= added and (if_replaced.digest, if_replaced.tables) == (if_added.digest, if_added.tables)
    except InputError:
        return False


class UploadData(FileAction):
    name = "upload"
    answers: dict[str, str] = Field(default_factory=dict)
    way: Way | None = None

    def apply(self, page: Page) -> None:
        files = self.uploaded()
        name = files[0].name if len(files) == 1 else f"{len(files)} uploaded files"
        try:
            if self.way != "add" and add_folders(page, files, name.removesuffix(".zip")):
                return
            incoming = read_incoming(files, page.data, name, self.answers)
            if incoming.question:
                self._ask(page, incoming.question)
            elif self.way or (_loses_nothing(page.data, incoming) and not _needs_saying(page, incoming)):
                _use(page, _dataset(page, incoming, self.way), incoming.run)
            else:
                self._preview(page, incoming, name)
        except InputError as error:
            page.notices.append(
                Note("Nothing was loaded, and the data stay as they are.", "bad", str(error).split("\n"))
            )

    def _again(self, answers: Mapping[str, str], way: Way | None = None) -> "UploadData":
        return UploadData(files=[], answers={**self.answers, **answers}, way=way)

    def _ask(self, page: Page, question: Question) -> None:
        buttons = [Button(label, self._again({question.id: answer})) for answer, label in question.choices.items()]
        page.notices.append(Note(f"Nothing is loaded yet. {question.text}", "concern", buttons=buttons))

    def _preview(self, page: Page, incoming: Incoming, name: str) -> None:
        """One offer for each way that is possible and gives other data, the likelier first."""
        offers: dict[object, Note] = {}
        errors = []
        for way in reversed(_WAYS) if incoming.whole else _WAYS:
            try:
                data = _dataset(page, incoming, way)
                outcome, idle = _outcome(page, data)
            except InputError as error:
                errors.append(error)
                continue
            effects = table_effects(page.data, data)
            remarks = [remark.text for remark in what_each_takes(page, data)]
            lines = [*remarks, *idle, *(effect_lines(page.data, data) or ["No value changes."])]
            button = Button(_WAYS[way], self._again({}, way), primary=not offers)
            tone: Tone = "concern" if idle or remarks or any(effect.removed for effect in effects) else ""
            offers.setdefault((data.digest, data.tables), Note(f"{_WAYS[way]}: {outcome}.", tone, lines, [button]))
        if not offers:
            raise errors[0]
        now = sentence(_status_in_words(page.live.status, "are now", page.units))
        text = f"Nothing is loaded yet from {name}. {now}"
        if incoming.run:
            text += (
                " Loading also adds the GMACS form on these data to the list, and their run unless it is reproduced."
            )
        page.notices.append(Note(text, details=[_THE_TWO_WAYS] if len(offers) > 1 else []))
        if incoming.contents.warnings:
            page.notices.append(Note("Please check how the file was read.", "concern", incoming.contents.warnings))
        page.notices += offers.values()
        if incoming.contents.notes:
            page.notices.append(Note("What was passed over or converted", "", incoming.contents.notes, folded=True))


def _dataset(page: Page, incoming: Incoming, way: Way | None) -> Dataset:
    adds = way == "add" or (way is None and not incoming.whole)
    return for_the_model_in_view(page, incoming.added() if adds else incoming.replaced())


def _needs_saying(page: Page, incoming: Incoming) -> bool:
    """Whether some model cannot take these data, which is said before they are loaded."""
    return any(remark.refuses for remark in what_each_takes(page, _dataset(page, incoming, None)))


def _use(page: Page, data: Dataset, run: GmacsRun | None) -> None:
    before = page.data
    was = _status_in_words(page.live.status, "were", page.units)
    remarks = [remark.text for remark in what_each_takes(page, data)]
    entries = page.view.entries
    use_dataset(page, data, is_edit=False)
    took = [entry.name for entry in page.view.entries if entry not in entries]
    news = [f"These models took the new data: {', '.join(took)}."] if len(took) > 1 else []
    news += [
        *remarks,
        *effect_lines(before, data),
        *(note for note in data_notes(data) if note not in data_notes(before)),
    ]
    now = _status_in_words(page.live.status, "are now", page.units) if page.live.fit.converged else "there is no fit"
    text = f"Loaded {data.name}: {data.first_year}-{data.last_year}. {sentence(now)} Before, {was}."
    page.notices.append(Note(text, "good", news))
    if idle := idle_observations(before, page.live.fit.model):
        page.notices.append(Note("Not all that is new can affect the fit.", "concern", idle))
    if doubts := cautions(data):
        page.notices.append(Note("Please check these values.", "concern", [str(doubt) for doubt in doubts]))
    last_year = page.live.fit.model.years[-1]
    if last_year < data.last_year:
        page.notices.append(
            Note(f"The fit still ends in {last_year}: clear “Last year of data” to use them all.", "concern")
        )
    if run:
        add_output_and_refit(page, run)
