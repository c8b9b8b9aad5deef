"""The numbers of a control file, section by section, by the names that its reader gives them."""

from collections.abc import Sequence

from nsrkc_core.dataset.gmacs.parts import Curve, IndexParameter, with_each_parameter
from nsrkc_core.dataset.gmacs.shapes import SHAPES
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.control import biology, core, fishing, gear, indices, lengths, whole
from nsrkc_core.inputs.gmacs.control.reader import BLOCK_FUNCTION, CLASS_NAMES, PLAIN, ControlReader
from nsrkc_core.inputs.gmacs.data_file import RETAINED
from nsrkc_core.inputs.gmacs.layouts import USUAL_LAYOUT
from nsrkc_core.inputs.gmacs.run_list import RunSettings
from nsrkc_core.inputs.gmacs.writing.data_rows import DataRows
from nsrkc_core.inputs.gmacs.writing.parameter_rows import ParameterRows
from nsrkc_core.inputs.gmacs.writing.pen import Pen
from nsrkc_core.inputs.gmacs.writing.revision import Draft
from nsrkc_core.inputs.gmacs.writing.usual import USUAL_CONTROL, controls_on_f
from nsrkc_core.inputs.gmacs.writing.wanted import Given, Wanted


class ControlWriter:
    def __init__(self, given: Given | None, wanted: Wanted, rows: DataRows) -> None:
        self._given, self._wanted, self._own, self._rows, self._data = (
            given,
            wanted,
            wanted.configuration,
            rows,
            rows.file,
        )
        self._run = given.model.run if given else RunSettings()
        self.layout = given.model.control.reader.layout if given else USUAL_LAYOUT
        self.name = given.files.control.name if given else "nsrkc.ctl"
        rows_given = given.model.control.reader.tape.rows if given else ()
        self._pen = Pen(self.name, rows_given, USUAL_CONTROL, self.layout.switches)
        self._parameters = ParameterRows(self._pen, given, wanted)

    def _core(self) -> None:
        recruitment, first_year, pen, years = self._own.recruitment, self._own.first_year, self._pen, self._wanted.years
        pen.values[core.FIRST_DEVIATION].setdefault("", years[0])
        pen.set_one(core.LAST_DEVIATION, years[-1] - recruitment.years_short)
        pen.set_one(biology.RECRUIT_CLASSES, recruitment.classes)
        self._parameters.write("log initial abundance", first_year.log_abundance, phase=1)
        self._parameters.write("log mean recruitment", recruitment.log_mean, phase=1)
        self._parameters.write("the recruits' mean length", recruitment.mean_length)
        self._parameters.write("the scale of the recruits' lengths", recruitment.length_scale)
        self._parameters.write("the log sd of recruitment", recruitment.log_sd)
        self._parameters.write("the autocorrelation of recruitment", recruitment.correlation)
        names = [name for at, name in enumerate(CLASS_NAMES) if at != first_year.reference_class]
        for name, logit in zip(names, first_year.logits, strict=True):
            self._parameters.write(core.logit_subject("new", name), logit)

    def _biology(self) -> None:
        own, pen, mortality = self._own, self._pen, self._own.mortality
        if not self._given or list(self._wanted.weights_lb) != self._given.model.control.weights_lb:
            pen.set_each(biology.WEIGHTS, (lb / self._run.lb_per_weight for lb in self._wanted.weights_lb))
        pen.set_each(biology.MATURITY, own.maturity)
        for name, parameter in own.growth:
            self._parameters.write(f"growth's {name}", parameter)
        self._parameters.write_varying("the molting L50", own.molting.l50)
        self._parameters.write_varying("the molting CV", own.molting.cv)
        pen.values[biology.MORTALITY][biology.STEP_COUNT] = len(mortality.steps)
        pen.set_each(biology.STEP_CLASSES, (step.length_class + 1 for step in mortality.steps))
        self._parameters.write(biology.BASE_MORTALITY, mortality.base)
        for number, step in enumerate(mortality.steps, 1):
            self._parameters.write(biology.step_subject(number), step.parameter)
        self._parameters.write_changes("M", mortality.changes, biology.MORTALITY)
        if mortality.changes:
            pen.values[biology.MORTALITY][BLOCK_FUNCTION] = mortality.multiplies

    def _type_code(self, process: str, shape: str) -> int:
        code = gear.type_code(shape, self.layout)
        if code is None:
            raise InputError(f"GMACS has no {process} that is “{SHAPES[shape].words}”: choose another shape")
        return code

    def _gear(self, process: str, curves: Sequence[Curve], had: Sequence[Curve]) -> None:
        """A curve belongs to the first of its fleets, since GMACS can mirror only an earlier one."""
        data, values, types = self._data, self._pen.values, self._pen.values[f"the {process} type"]
        flat = self._type_code(process, "flat")
        for at in range(len(data.fleets)):
            types.setdefault(str(at), flat)

        def outline(curve: Curve) -> object:
            return min(map(data.roles.index, curve.fleets)), curve.shape, curve.one_at, len(curve.parameters)

        is_regrouped = {frozenset(own.fleets) for own in curves} != {frozenset(own.fleets) for own in had}
        for curve in curves:
            owner, *mirrors = sorted(map(data.roles.index, curve.fleets))
            was = next((own for own in had if outline(own) == outline(curve)), None)
            types |= {str(at): -(owner + 1) for at in mirrors if is_regrouped}
            names = gear.subjects(process, curve.shape, data.fleets[owner])
            if was:  # its rows may be those of an earlier fleet, which has no data
                names = [self._parameters.subject_of(own.base, "") for own in was.parameters]
            else:
                types[str(owner)] = self._type_code(process, curve.shape)
            if not was and process == "selectivity":
                is_last = curve.one_at == len(CLASS_NAMES) - 1
                values[gear.EXTRAS][str(owner)] = curve.class_value_count if SHAPES[curve.shape].has_extras else 0
                values[gear.ONE_AT][str(owner)] = 0 if is_last or curve.one_at is None else curve.one_at + 1
                values[gear.LAST_IS_ONE] |= {str(at): is_last for at in (owner, *mirrors)}
            for subject, varying in zip(names, curve.parameters, strict=False):
                self._parameters.write_varying(subject, varying, logged=True)

    def _index_parameters(
        self, shared_ones: Sequence[IndexParameter], had: Sequence[IndexParameter], column: str, is_extra_cv: bool
    ) -> None:
        """An index that shares its parameter mirrors the first that has it. What is shared as it was stays as it is."""
        settings = indices.extra_cv_settings if is_extra_cv else indices.catchability_settings
        old_count = len(self._given.data.index_types) if self._given else 0
        as_it_was = {(own.rows, own.parameter.base.place) for own in had}
        for shared in shared_ones:
            numbers = {
                int(row.fields[column])
                for data in (self._data, *([self._given.data] if self._given and is_extra_cv else []))
                for row in data.indices
                if shared.covers(indices.series_of(data.role_of(row)) or "", int(row.fields["year"]))
            }
            is_kept = (shared.rows, shared.parameter.base.place) in as_it_was
            if not numbers and not is_kept:
                continue
            owner, parameter = min(numbers, default=0), shared.parameter
            subject = settings(owner).replace("the settings of ", "")
            if is_kept:
                subject = self._parameters.subject_of(parameter.base, subject)
            else:
                parameter = with_each_parameter(parameter, lambda own: own.replace(place=None))
                self._pen.values[settings(owner)][indices.MIRROR] = 0
            self._parameters.write_varying(
                subject, parameter, is_extra_cv, f"the settings of {subject}", 1 + is_extra_cv
            )
            for number in numbers - {owner}:
                self._pen.values[settings(number)] |= (
                    {indices.MIRROR: owner} if number > old_count or not is_kept else {}
                )

    def _indices(self) -> None:
        had = self._given.model.configuration if self._given else None
        self._index_parameters(self._own.catchabilities, had.catchabilities if had else (), "index", is_extra_cv=False)
        self._index_parameters(self._own.extra_cvs, had.extra_cvs if had else (), "series", is_extra_cv=True)
        by_number = {int(row.fields["index"]): row for row in self._data.indices}
        for number, row in by_number.items():
            series, settings = (
                indices.series_of(self._data.role_of(row)) or "",
                self._pen.values[indices.catchability_settings(number)],
            )
            own = next((own for own in self._own.index_weights if own.covers(series, int(row.fields["year"]))), None)
            settings.setdefault(indices.LAMBDA, own.precision if own else 1)
            settings.setdefault(indices.EMPHASIS, own.emphasis if own else 1)
            settings[indices.EMPHASIS] *= self._wanted.emphasis.get(series, 1)

    def _fishing(self) -> None:
        values, data = self._pen.values, self._data
        for at, (fleet, role) in enumerate(zip(data.fleets, data.roles, strict=True)):
            for subject, usual in controls_on_f(fleet, role, at).items():
                values[subject] = usual | values[subject]
        emphasis = [
            rows[0].fields["type"] == RETAINED if at is None else values[fishing.CATCH_EMPHASIS][str(at)]
            for at, rows in zip(self._rows.frames_from, data.catch_frames, strict=True)
        ]
        for at, rows in enumerate(data.catch_frames):
            if any(map(data.is_summer_discards, rows)) and not self._wanted.is_as_given:
                emphasis[at] = self._own.discard_emphasis
        self._pen.set_each(fishing.CATCH_EMPHASIS, emphasis)

    def _last_of_its_group(self, matrix: int) -> int:
        groups = self._pen.values[lengths.GROUP]
        return max(int(at) for at, group in groups.items() if group == groups[str(matrix)])

    def _lengths(self) -> None:
        values, data, columns = self._pen.values, self._data, []
        robust = {own.source: own.robust for own in self._own.samplings}
        group = int(max(values[lengths.GROUP].values(), default=0))
        for at, rows in zip(self._rows.matrices_from, data.matrices, strict=True):
            source = data.source_of(rows[0]) or ""
            if at is None:
                group += data.shell_of(rows[0]) < 2
                is_survey = data.role_of(rows[0]) not in ("summer", "winter")
                usual = {
                    lengths.LIKELIHOOD: lengths.MULTINOMIAL,
                    lengths.GROUP: group,
                    lengths.PREDICTION: 1 + is_survey,
                }
                own = dict.fromkeys(lengths.BY_MATRIX, 0.0) | usual | {lengths.LAMBDA: 1, lengths.EMPHASIS: 1}
                own[lengths.SURVEY] = is_survey  # any index will do, as a catchability scales all cells alike
                values[lengths.multiplier_subject(group)] = dict(zip(PLAIN, (1, 0.1, 10, 0, 0, 10, -1), strict=True))
            else:
                last = at if data.shells > 1 else self._last_of_its_group(at)  # whose lambda and emphasis GMACS takes
                own = {subject: values[subject][str(last)] for subject in lengths.BY_MATRIX}
            if source in robust and own[lengths.LIKELIHOOD] in (lengths.MULTINOMIAL, lengths.ROBUST):
                own[lengths.LIKELIHOOD] = lengths.ROBUST if robust[source] else lengths.MULTINOMIAL
            columns.append(own | {lengths.EMPHASIS: own[lengths.EMPHASIS] * self._wanted.emphasis.get(source, 1)})
        groups = [own[lengths.GROUP] for own in columns]
        if max(groups, default=0) > len(columns):  # GMACS allows no more groups than matrices
            order = sorted({*groups})
            multipliers = [values[lengths.multiplier_subject(int(number))] for number in order]
            values |= {lengths.multiplier_subject(number): own for number, own in enumerate(multipliers, 1)}
            columns = [own | {lengths.GROUP: order.index(own[lengths.GROUP]) + 1} for own in columns]
        for subject in lengths.BY_MATRIX:
            self._pen.set_each(subject, (own[subject] for own in columns))

    def draft(self, title: str) -> Draft:
        had, own = self._given.model.configuration if self._given else None, self._own
        self._core()
        self._biology()
        self._gear("selectivity", own.selectivities, had.selectivities if had else ())
        self._gear("retention", own.retentions, had.retentions if had else ())
        self._indices()
        self._fishing()
        self._lengths()
        self._parameters.close(replaced=("the catchability of", "the extra CV of"))
        self._pen.set_one(whole.TAG_EMPHASIS, own.tagging.emphasis)
        self._pen.values[whole.PENALTY_WEIGHTS].setdefault("0", 1)
        for penalty, weight in (
            ("steps in recruitment", own.recruitment.step_weight),
            ("free selectivity", own.smoothness),
            ("steps in the first year's lengths", own.first_year.step_weight),
        ):
            self._pen.values[whole.PENALTY_WEIGHTS][str(whole.PENALTIES.index(penalty))] = weight
        whole.read_in_layout(ControlReader(self._pen, self.layout, self._data, self._run.last_phase), self._run)
        return self._pen.draft(f"GMACS Version {self.layout.name}", title, "A phase under 1 fixes a parameter.")
