"""The numbers of a control file, section by section, by the names that its reader gives them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.gmacs.parts import Curve, IndexParameter, parameters_in, with_each_parameter
from nsrkc_core.dataset.gmacs.shapes import SHAPES
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.control import biology, core, fishing, gear, indices, whole
from nsrkc_core.inputs.gmacs.control.reader import BLOCK_FUNCTION, CLASS_NAMES, LOWER, START, ControlReader
from nsrkc_core.inputs.gmacs.data_file import RETAINED, GmacsFile
from nsrkc_core.inputs.gmacs.run_list import RunSettings
from nsrkc_core.inputs.gmacs.writing.data_rows import DataRows
from nsrkc_core.inputs.gmacs.writing.length_settings import write_length_settings
from nsrkc_core.inputs.gmacs.writing.parameter_rows import ParameterRows
from nsrkc_core.inputs.gmacs.writing.pen import Pen
from nsrkc_core.inputs.gmacs.writing.revision import Draft
from nsrkc_core.inputs.gmacs.writing.usual import USUAL_CONTROL, controls_on_f
from nsrkc_core.inputs.gmacs.writing.wanted import Original, Wanted, layout_for


class _IndexTopic(NamedTuple):
    """How the rows of the indices' catchabilities differ from those of their extra CVs."""

    field: str  # of a Configuration
    column: str  # of a data row, with the number of the index whose parameter it takes
    subject: Callable[[int], str]
    logged: bool
    phase: int


_CATCHABILITY = _IndexTopic("catchabilities", "index", indices.catchability_subject, logged=False, phase=1)
_EXTRA_CV = _IndexTopic("extra_cvs", "series", indices.extra_cv_subject, logged=True, phase=2)


class ControlWriter:
    def __init__(self, original: Original | None, wanted: Wanted, rows: DataRows) -> None:
        self._original, self._wanted, self._rows = original, wanted, rows
        self._configuration = wanted.configuration
        self._data = rows.file
        self._layout = layout_for(original)
        if original:
            reader = original.model.control.reader
            self._run = original.model.run
            self._pen = Pen(original.files.control.name, reader.tape.rows, USUAL_CONTROL, self._layout.switches)
        else:
            self._run = RunSettings()
            self._pen = Pen("nsrkc.ctl", (), USUAL_CONTROL, self._layout.switches)
        self._parameters = ParameterRows(self._pen, original, wanted)

    def _length_scale(self) -> None:
        """It gets the lower bound that it has here. Far below that, GMACS's gamma curve is so rough that it stalls."""
        scale = self._configuration.recruitment.length_scale
        self._parameters.write(core.LENGTH_SCALE, scale)
        if scale.estimated and not self._wanted.is_as_given:
            self._pen.values[core.LENGTH_SCALE] |= {START: scale.start, LOWER: scale.lower}

    def _core(self) -> None:
        recruitment, first_year = self._configuration.recruitment, self._configuration.first_year
        pen, years = self._pen, self._wanted.years
        pen.values[core.FIRST_DEVIATION].setdefault("", years[0])
        pen.set_one(core.LAST_DEVIATION, years[-1] - recruitment.years_short)
        pen.set_one(biology.RECRUIT_CLASSES, recruitment.classes)
        self._parameters.write("log initial abundance", first_year.log_abundance, phase=1)
        self._parameters.write("log mean recruitment", recruitment.log_mean, phase=1)
        self._parameters.write("the recruits' mean length", recruitment.mean_length)
        self._length_scale()
        self._parameters.write("the log sd of recruitment", recruitment.log_sd)
        self._parameters.write("the autocorrelation of recruitment", recruitment.correlation)
        names = [name for c, name in enumerate(CLASS_NAMES) if c != first_year.reference_class]
        for name, logit in zip(names, first_year.logits, strict=True):
            self._parameters.write(core.logit_subject("new", name), logit)

    def _biology(self) -> None:
        configuration, pen = self._configuration, self._pen
        if not self._original or list(self._wanted.weights_lb) != self._original.model.control.weights_lb:
            pen.set_each(biology.WEIGHTS, (lb / self._run.lb_per_weight for lb in self._wanted.weights_lb))
        pen.set_each(biology.MATURITY, configuration.maturity)
        for name, parameter in configuration.growth:
            self._parameters.write(f"growth's {name}", parameter)
        molting = configuration.molting
        for subject, varying in (("the molting L50", molting.l50), ("the molting CV", molting.cv)):
            self._parameters.write(subject, varying.base)
            self._parameters.write_changes(subject, varying.changes, settings=subject)

    def _mortality(self) -> None:
        mortality, pen = self._configuration.mortality, self._pen
        pen.values[biology.MORTALITY][biology.STEP_COUNT] = len(mortality.steps)
        pen.set_each(biology.STEP_CLASSES, (step.length_class + 1 for step in mortality.steps))
        self._parameters.write(biology.BASE_MORTALITY, mortality.base)
        for number, step in enumerate(mortality.steps, 1):
            self._parameters.write(biology.step_subject(number), step.parameter)
        self._parameters.write_changes("M", mortality.changes, biology.MORTALITY)
        if mortality.changes:
            pen.values[biology.MORTALITY][BLOCK_FUNCTION] = mortality.multiplies

    def _type_code(self, process: str, shape: str) -> int:
        code = gear.type_code(shape, self._layout)
        if code is None:
            raise InputError(f"GMACS has no {process} that is “{SHAPES[shape].words}”: choose another shape")
        return code

    def _fleet_positions(self, curve: Curve) -> list[int]:
        """A curve belongs to the first of these, since GMACS can mirror only an earlier fleet."""
        return sorted(map(self._data.roles.index, curve.fleets))

    def _has_same_rows(self, curve: Curve, other: Curve) -> bool:
        return (
            self._fleet_positions(curve)[0] == self._fleet_positions(other)[0]
            and curve.shape == other.shape
            and curve.one_at == other.one_at
            and len(curve.parameters) == len(other.parameters)
        )

    def _selectivity_settings(self, curve: Curve) -> None:
        values = self._pen.values
        fleets = [str(position) for position in self._fleet_positions(curve)]
        last_is_one = curve.one_at == len(CLASS_NAMES) - 1
        values[gear.EXTRAS][fleets[0]] = curve.class_value_count if SHAPES[curve.shape].has_extras else 0
        values[gear.ONE_AT][fleets[0]] = 0 if last_is_one or curve.one_at is None else curve.one_at + 1
        values[gear.LAST_IS_ONE] |= dict.fromkeys(fleets, last_is_one)

    def _gear(self, process: str, curves: Sequence[Curve], old_curves: Sequence[Curve]) -> None:
        types = self._pen.values[f"the {process} type"]
        for position in range(len(self._data.fleets)):
            types.setdefault(str(position), self._type_code(process, "flat"))
        is_regrouped = {frozenset(curve.fleets) for curve in curves} != {frozenset(old.fleets) for old in old_curves}
        for curve in curves:
            owner, *mirrors = self._fleet_positions(curve)
            if is_regrouped:
                types |= {str(mirror): -(owner + 1) for mirror in mirrors}
            was = next((old for old in old_curves if self._has_same_rows(curve, old)), None)
            if was:  # its rows may be those of an earlier fleet, which has no data
                subjects = [self._parameters.subject_of(varying.base, "") for varying in was.parameters]
            else:
                subjects = gear.subjects(process, curve.shape, self._data.fleets[owner])
                types[str(owner)] = self._type_code(process, curve.shape)
                if process == "selectivity":
                    self._selectivity_settings(curve)
            for subject, varying in zip(subjects, curve.parameters, strict=False):
                self._parameters.write(subject, varying.base, logged=True)
                self._parameters.write_changes(subject, varying.changes, subject, logged=True, past_the_data=True)

    def _index_parameters(self, topic: _IndexTopic, files: Sequence[GmacsFile]) -> None:
        """An index that shares its parameter mirrors the first that has it. What is shared as it was stays as it is.

        The rows of `files` say which indices have each parameter.
        """
        values = self._pen.values
        old_count = len(self._original.data.index_types) if self._original else 0
        old_ones: Sequence[IndexParameter] = ()
        if self._original:
            old_ones = getattr(self._original.model.configuration, topic.field)
        as_it_was = {(old.rows, old.parameter.base.place) for old in old_ones}
        for shared in getattr(self._configuration, topic.field):
            numbers = {
                int(row.fields[topic.column])
                for data in files
                for row in data.indices
                if shared.covers(indices.series_of(data.role_of(row)) or "", int(row.fields["year"]))
            }
            is_kept = (shared.rows, shared.parameter.base.place) in as_it_was
            if not numbers and not is_kept:
                continue
            owner = min(numbers, default=0)
            subject = topic.subject(owner)
            varying = shared.parameter
            if is_kept:
                subject = self._parameters.subject_of(varying.base, subject)
            else:
                varying = with_each_parameter(varying, lambda parameter: parameter.replace(place=None))
                values[indices.settings_of(subject)][indices.MIRROR] = 0
            self._parameters.write(subject, varying.base, topic.logged, topic.phase)
            self._parameters.write_changes(
                subject, varying.changes, indices.settings_of(subject), topic.logged, past_the_data=True
            )
            for number in numbers - {owner}:
                if number > old_count or not is_kept:
                    values[indices.settings_of(topic.subject(number))][indices.MIRROR] = owner
        if not self._wanted.is_as_given:
            self._parameters.fix_unused(parameters_in(tuple(old_ones)))

    def _index_weights(self) -> None:
        last_rows = {int(row.fields["index"]): row for row in self._data.indices}
        for number, row in last_rows.items():
            series = indices.series_of(self._data.role_of(row)) or ""
            year = int(row.fields["year"])
            weight = next((weight for weight in self._configuration.index_weights if weight.covers(series, year)), None)
            settings = self._pen.values[indices.catchability_settings(number)]
            settings.setdefault(indices.LAMBDA, weight.precision if weight else 1)
            settings.setdefault(indices.EMPHASIS, weight.emphasis if weight else 1)
            settings[indices.EMPHASIS] *= self._wanted.emphasis.get(series, 1)

    def _indices(self) -> None:
        self._index_parameters(_CATCHABILITY, [self._data])
        self._index_parameters(_EXTRA_CV, [self._data, self._original.data] if self._original else [self._data])
        self._index_weights()

    def _fishing(self) -> None:
        values, data = self._pen.values, self._data
        for position, (fleet, role) in enumerate(zip(data.fleets, data.roles, strict=True)):
            for subject, usual in controls_on_f(fleet, role, position).items():
                values[subject] = usual | values[subject]
        emphasis = []
        for was, rows in zip(self._rows.frames_from, data.catch_frames, strict=True):
            if any(map(data.is_summer_discards, rows)) and not self._wanted.is_as_given:
                emphasis.append(self._configuration.discard_emphasis)
            elif was is not None:
                emphasis.append(values[fishing.CATCH_EMPHASIS][str(was)])
            else:
                emphasis.append(1 if rows[0].fields["type"] == RETAINED else 0)
        self._pen.set_each(fishing.CATCH_EMPHASIS, emphasis)

    def _penalties(self) -> None:
        configuration = self._configuration
        self._pen.set_one(whole.TAG_EMPHASIS, configuration.tagging.emphasis)
        weights = self._pen.values[whole.PENALTY_WEIGHTS]
        weights.setdefault("0", 1)  # the first centres the deviations of F
        for penalty, weight in (
            ("steps in recruitment", configuration.recruitment.step_weight),
            ("free selectivity", configuration.smoothness),
            ("steps in the first year's lengths", configuration.first_year.step_weight),
        ):
            weights[str(whole.PENALTIES.index(penalty))] = weight

    def draft(self, title: str) -> Draft:
        before = self._original.model.configuration if self._original else None
        self._core()
        self._biology()
        self._mortality()
        self._gear("selectivity", self._configuration.selectivities, before.selectivities if before else ())
        self._gear("retention", self._configuration.retentions, before.retentions if before else ())
        self._indices()
        self._fishing()
        write_length_settings(self._pen, self._rows, self._wanted)
        self._penalties()
        self._parameters.write_blocks()
        whole.read_in_layout(ControlReader(self._pen, self._layout, self._data, self._run.last_phase), self._run)
        return self._pen.draft(f"GMACS Version {self._layout.name}", title, "A phase under 1 fixes a parameter.")
