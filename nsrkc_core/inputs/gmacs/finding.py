"""The models in whatever was sent: which files each uses, what it is called, and what is passed over."""

import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.limits import MAX_FILE_BYTES, MAX_FILES, MAX_MODELS, MAX_NAME_LENGTH
from nsrkc_core.errors import InputError, Problem, listed, quoted
from nsrkc_core.inputs.archives import DATA_SUFFIXES, File, check_totals, each_together
from nsrkc_core.inputs.gmacs.kinds import OUTPUT_NAME, RUN_LIST_NAME, Kind, named_files
from nsrkc_core.inputs.gmacs.members import Member, is_within, members_of, path_of, sniff, topmost

_ECHO = re.compile(r"gmacs_(in\d*|out|files_in)\.")  # GMACS's copies of its input
_CHECK = re.compile(r"jitter|retro|peel|profile|mcmc")
_NUMBERED = re.compile(r"(run|rep|seed|iter|sim|j|r)?[ _-]*\d+")
_FEWEST_NUMBERED, _FEWEST_OF_ANY_NAME = 5, 20
_SAYS_NOTHING = re.compile(r"runs?|build|gmacs|inputs?|outputs?|results?|model|files|final")
_OF_GMACS = (".dat", ".txt", ".ctl", ".prj", ".out", ".par", ".pin")
_MOST_SNIFFED, _MOST_LINES = 20, 60


class ModelFolder(NamedTuple):
    """`anchor` is its gmacs.dat or, without one, its data file. A file that it lacks is the reason why."""

    anchor: Member
    data: Member | Problem
    control: Member | Problem
    projection: Member | Problem
    pin: Member | None
    estimates: Member | None
    outputs: list[Member]
    name: str = ""

    @property
    def run_list(self) -> Member | None:
        return None if self.anchor is self.data else self.anchor

    @property
    def has_settings(self) -> bool:
        """With neither a control nor a projection file, these are just data."""
        return isinstance(self.control, Member) or isinstance(self.projection, Member)

    @property
    def used(self) -> list[Member]:
        files = (self.anchor, self.data, self.control, self.projection, self.pin, self.estimates, *self.outputs)
        return [own for own in dict.fromkeys(files) if isinstance(own, Member)]


def _repeats(folders: Sequence[str]) -> set[str]:
    """The folders of a model's jitters, peels and the like, which are known by their names alone."""
    shared = posixpath.commonpath([f"/{folder.lstrip('/')}" for folder in folders]) if folders else ""
    series = {folder: re.sub(r"\d+", "", folder) for folder in folders}
    sizes, known = Counter(series.values()), set(folders)

    def is_repeat(folder: str) -> bool:
        parts, size = folder.split("/"), sizes[series[folder]]
        is_nested = bool(folder) and any("/".join(parts[:end]) in known for end in range(len(parts)))
        if _CHECK.search(f"/{folder}".removeprefix(shared)):
            return is_nested or size > 1
        is_numbered = is_nested and size >= _FEWEST_NUMBERED and _NUMBERED.fullmatch(parts[-1])
        return bool(is_numbered) or size >= _FEWEST_OF_ANY_NAME

    found = set(filter(is_repeat, folders))
    return found if found != known else set()


def _names(anchors: Sequence[Member]) -> list[str]:
    """Each model's folder, or as much of its path as tells it from the others."""
    paths = []
    for anchor in anchors:
        parts = [re.sub(r"(?i)\.zip$", "", part) for part in anchor.parts[:-1] if part]
        while len(parts) > 1 and _SAYS_NOTHING.fullmatch(parts[-1].lower()) and not _has_sibling(anchor, anchors):
            parts.pop()
        shares_folder = sum(other.folder == anchor.folder for other in anchors) > 1
        paths.append([*parts, *[posixpath.splitext(anchor.short_name)[0]] * shares_folder] or [""])
    names = []
    for path in paths:
        alike = [other for other in paths if other[-1] == path[-1] and other is not path]
        telling = (
            part
            for back, part in enumerate(reversed(path), 1)
            if any(other[-back : len(other) - back + 1] != [part] for other in alike)
        )
        part = next(telling, "")
        names.append(f"{part}/{path[-1]}" if part and len(alike) + 1 < len(paths) else part or path[-1])
    return [name[-MAX_NAME_LENGTH:] for name in names]


def _has_sibling(anchor: Member, anchors: Sequence[Member]) -> bool:
    parent = posixpath.dirname(anchor.folder)
    return any(posixpath.dirname(other.folder) == parent and other.folder != anchor.folder for other in anchors)


class Sent:
    """Only a few small files are opened to find the models, however many others there are."""

    def __init__(self, files: Sequence[File]) -> None:
        self.members, self.unopened = members_of(files)
        self._by_path = {member.path: member for member in self.members}
        self._by_folder: dict[str, list[Member]] = defaultdict(list)
        for member in self.members:
            self._by_folder[member.folder].append(member)
        self._candidates = [
            folder
            for folder, inside in self._by_folder.items()
            if any(own.name == RUN_LIST_NAME or own.name.endswith(".ctl") for own in inside)
        ]
        self._repeats = _repeats(self._candidates)

    def _called(self, folder: str, name: str) -> Member | None:
        return self._by_path.get(path_of(posixpath.join(folder, name)))

    def _ending(self, folder: str, *suffixes: str) -> list[Member]:
        inside = self._by_folder.get(folder, ())
        return [own for own in inside if own.name.endswith(suffixes) and not _ECHO.match(own.name)][:_MOST_SNIFFED]

    def _named(self, run_list: Member, position: int, what: str) -> Member | Problem:
        names = named_files(run_list.opening)
        if position >= len(names):
            return Problem(f"it ends before it names the {what}", run_list.file.name)
        line, name = names[position]
        # A path may be that of the author's own computer, and chosen files arrive without their folders.
        bare = posixpath.basename(path_of(name))
        if found := self._called(run_list.folder, name.replace("\\", "/")) or self._called(run_list.folder, bare):
            return found
        cause = f"it names the {what} {quoted(name)}, which is not beside it: add that file, or correct the name"
        if len(self.members) == 1:
            cause = f"this is {Kind.RUN_LIST.value}, not data: give {quoted(name)}, which it names, or the whole folder"
        return Problem(cause, run_list.file.name, row=line)

    def _beside(self, data: Member, suffix: str, what: str) -> Member | Problem:
        if len(found := self._ending(data.folder, suffix)) == 1:
            return found[0]
        names = listed((own.short_name for own in found), 10)
        several = f"there are {len(found)} {what}s ({names}) and no {RUN_LIST_NAME}: give only the one to read"
        return Problem(several if found else f"no {what} came with it, and the model needs one", data.short_name)

    def _may_be_outputs(self, folder: str) -> list[Member]:
        """It may have been renamed, or moved to a subfolder that holds no data of its own."""
        if usual := self._called(folder, OUTPUT_NAME):
            return [usual]
        below = (own for own in self._by_folder if own and posixpath.dirname(own) == folder)
        results = [own for own in below if not self._ending(own, ".dat") and not _CHECK.search(own[len(folder) :])]
        moved = [found for own in results for found in self._ending(own, ".out")]
        return [*self._ending(folder, ".out", ".txt"), *moved[:_MOST_SNIFFED]]

    def _model(self, anchor: Member) -> ModelFolder:
        if anchor.kind is Kind.RUN_LIST:
            data, control, projection = (
                self._named(anchor, at, f"{what} file") for at, what in enumerate(("data", "control", "projection"))
            )
        else:
            data, control = anchor, self._beside(anchor, ".ctl", "control file")
            projection = self._beside(anchor, ".prj", "projection file")
        maybe = self._may_be_outputs(anchor.folder)
        outputs = topmost([own for own in maybe if own.name == OUTPUT_NAME.lower() or own.kind is Kind.OUTPUT])
        results = [anchor.folder, *(own.folder for own in outputs)]
        estimates = next(filter(None, (self._called(folder, "gmacs.par") for folder in results)), None)
        return ModelFolder(
            anchor, data, control, projection, self._called(anchor.folder, "gmacs.pin"), estimates, outputs
        )

    def models_at(self, anchors: Sequence[Member]) -> list[ModelFolder]:
        sniff(own for anchor in anchors for own in self._may_be_outputs(anchor.folder))
        return [self._model(anchor) for anchor in anchors]

    def _anchors(self, folders: Sequence[str]) -> list[Member]:
        """A folder's gmacs.dat; or else any list of files under another name; or else its data file."""
        sniff(lists := [own for folder in folders if (own := self._called(folder, RUN_LIST_NAME))])
        lists = [own for own in lists if own.kind is Kind.RUN_LIST]
        listed_folders = {own.folder for own in lists}
        others = {folder: self._ending(folder, ".dat", ".txt") for folder in folders if folder not in listed_folders}
        sniff(own for inside in others.values() for own in inside)
        for folder, inside in others.items():
            data = [own for own in inside if own.kind is Kind.DATA]
            is_alone = len(data) == 1 and not any(is_within(folder, outer) for outer in listed_folders)
            lists += [own for own in inside if own.kind is Kind.RUN_LIST] or data * is_alone
        return sorted(lists, key=lambda own: own.path)

    def models(self, name: str) -> list[ModelFolder]:
        """Each is called after its folder, or else `name`."""
        folders = [folder for folder in self._candidates if folder not in self._repeats]
        found = self.models_at(self._anchors(folders)) if len(folders) <= MAX_FILES else []
        named = {own for model in found if model.run_list for own in model.used}
        found = [model for model in found if model.run_list or model.anchor not in named]
        if (count := len(found) if len(folders) <= MAX_FILES else len(folders)) > MAX_MODELS:
            raise InputError(Problem(f"these are {count} GMACS models, and the limit is {MAX_MODELS} at once", name))
        names = _names([model.anchor for model in found])
        return [model._replace(name=own or name) for model, own in zip(found, names, strict=True)]

    def loose_files(self) -> list[Member]:
        """Those that may be a GMACS file or a table, for when no model's folder was found."""
        found = [own for own in self.members if not own.file.in_folder or own.name.endswith(_OF_GMACS + DATA_SUFFIXES)]
        sniff(found := sorted(found, key=lambda own: own.depth)[:MAX_FILES])
        return found

    def passed_over(self, models: Iterable[ModelFolder]) -> list[str]:
        """A line for each folder, and one for each series of repeated runs."""
        used, lines = {own for model in models for own in model.used}, []
        series: dict[str, list[str]] = defaultdict(list)
        for folder, inside in sorted(self._by_folder.items()):
            parts = folder.split("/")
            if not self._repeats.isdisjoint("/".join(parts[:end]) for end in range(1, len(parts) + 1)):
                series[re.sub(r"\d+", "", folder)] += ["/".join(inside[0].parts[:-1])] * (folder in self._repeats)
            elif others := [own for own in inside if own not in used]:
                # What a reviewer may have expected to be read comes before GMACS's own fifty files.
                others.sort(
                    key=lambda own: (not own.name.endswith(_OF_GMACS + DATA_SUFFIXES), bool(_ECHO.match(own.name)))
                )
                place = "/".join(others[0].parts[:-1])
                lines.append(f"{listed((own.short_name for own in others), 10)}{f' in {place}' * bool(place)}")
        for first, *rest in filter(None, series.values()):
            more = f" and {len(rest)} more like it" * bool(rest)
            lines.append(f"{first}{more}, taken for a jitter, retrospective or other repeat of a model")
        return lines[:_MOST_LINES] + [f"the files of {len(lines) - _MOST_LINES} more folders"] * bool(
            lines[_MOST_LINES:]
        )


def fetch(models: Iterable[ModelFolder], name: str) -> None:
    """Only these files count against a limit, and one that is too large by itself stops only its own model."""
    files = {own.file: None for model in models for own in model.used if own.file.size <= MAX_FILE_BYTES}
    check_totals(name, list(files))
    each_together(files, lambda file: file.content)
