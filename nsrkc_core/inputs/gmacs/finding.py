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
_CHECK = re.compile(r"jitter|retro|peel|profile|mcmc")  # in the name of a folder of diagnostic runs
_NUMBERED = re.compile(r"(run|rep|seed|iter|sim|j|r)?[ _-]*\d+")
# So many folders that differ only in a number are repeats of one model: if named like "run 3", or whatever the name.
_FEWEST_NUMBERED, _FEWEST_OF_ANY_NAME = 5, 20
_SAYS_NOTHING = re.compile(r"runs?|build|gmacs|inputs?|outputs?|results?|model|files|final")
_OF_GMACS = (".dat", ".txt", ".ctl", ".prj", ".out", ".par", ".pin")
_MOST_SNIFFED = 20  # files of one folder whose start is read
_MOST_LINES = 60  # in the list of what was passed over


class ModelFolder(NamedTuple):
    """`anchor` is its gmacs.dat or, without one, its data file. In place of a file that it lacks is the reason why."""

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
        return [file for file in dict.fromkeys(files) if isinstance(file, Member)]


def _series_of(folder: str) -> str:
    """Folders whose paths differ only in their numbers are one series."""
    return re.sub(r"\d+", "", folder)


def _repeats(folders: Sequence[str]) -> set[str]:
    """The folders of a model's jitters, peels and the like, which are known by their names alone."""
    shared = posixpath.commonpath([f"/{folder.lstrip('/')}" for folder in folders]) if folders else ""
    sizes = Counter(_series_of(folder) for folder in folders)
    known = set(folders)

    def is_repeat(folder: str) -> bool:
        parts = folder.split("/")
        size = sizes[_series_of(folder)]
        is_nested = bool(folder) and any("/".join(parts[:end]) in known for end in range(len(parts)))
        if _CHECK.search(f"/{folder}".removeprefix(shared)):
            return is_nested or size > 1
        is_numbered = is_nested and size >= _FEWEST_NUMBERED and _NUMBERED.fullmatch(parts[-1])
        return bool(is_numbered) or size >= _FEWEST_OF_ANY_NAME

    repeats = set(filter(is_repeat, folders))
    return repeats if repeats != known else set()


def _path_to_name(anchor: Member, anchors: Sequence[Member]) -> list[str]:
    """The parts of a model's path that could name it. A last part such as "run" is dropped."""
    parts = [re.sub(r"(?i)\.zip$", "", part) for part in anchor.parts[:-1] if part]
    while len(parts) > 1 and _SAYS_NOTHING.fullmatch(parts[-1].lower()) and not _has_sibling(anchor, anchors):
        parts.pop()
    in_its_folder = [other for other in anchors if other.folder == anchor.folder]
    if len(in_its_folder) > 1:
        stem, _ = posixpath.splitext(anchor.short_name)
        parts.append(stem)
    return parts or [""]


def _telling_part(path: list[str], namesakes: list[list[str]]) -> str:
    """The last part of the path in which any of the others differs. Empty if there is none."""
    for from_end, part in enumerate(reversed(path), 1):
        if any(len(other) < from_end or other[-from_end] != part for other in namesakes):
            return part
    return ""


def _names(anchors: Sequence[Member]) -> list[str]:
    """Each model's folder, or as much of its path as tells it from the others."""
    paths = [_path_to_name(anchor, anchors) for anchor in anchors]
    names = []
    for path in paths:
        namesakes = [other for other in paths if other[-1] == path[-1] and other is not path]
        part = _telling_part(path, namesakes)
        if not part:
            names.append(path[-1])
        elif len(namesakes) + 1 == len(paths):  # a name that they all have says nothing
            names.append(part)
        else:
            names.append(f"{part}/{path[-1]}")
    return [name[-MAX_NAME_LENGTH:] for name in names]


def _has_sibling(anchor: Member, anchors: Sequence[Member]) -> bool:
    parent = posixpath.dirname(anchor.folder)
    return any(posixpath.dirname(other.folder) == parent and other.folder != anchor.folder for other in anchors)


def _too_many_models(count: int, name: str) -> InputError:
    return InputError(Problem(f"these are {count} GMACS models, and the limit is {MAX_MODELS} at once", name))


def _unused_files(members: Sequence[Member]) -> str:
    """Those of one folder. What a reviewer may have expected to be read comes before GMACS's own fifty files."""

    def order(member: Member) -> tuple[bool, bool]:
        return not member.name.endswith(_OF_GMACS + DATA_SUFFIXES), bool(_ECHO.match(member.name))

    members = sorted(members, key=order)
    names = listed((member.short_name for member in members), 10)
    place = "/".join(members[0].parts[:-1])
    return f"{names} in {place}" if place else names


class Sent:
    """All the files of an upload. Only a few small ones are opened to find the models, however many there are."""

    def __init__(self, files: Sequence[File]) -> None:
        self.members, self._unopened = members_of(files)
        self._by_path = {member.path: member for member in self.members}
        self._by_folder: dict[str, list[Member]] = defaultdict(list)
        for member in self.members:
            self._by_folder[member.folder].append(member)
        self._candidates = [
            folder
            for folder, inside in self._by_folder.items()
            if any(member.name == RUN_LIST_NAME or member.name.endswith(".ctl") for member in inside)
        ]
        self._repeats = _repeats(self._candidates)

    def _called(self, folder: str, name: str) -> Member | None:
        return self._by_path.get(path_of(posixpath.join(folder, name)))

    def _ending(self, folder: str, *suffixes: str) -> list[Member]:
        inside = self._by_folder.get(folder, ())
        members = [member for member in inside if member.name.endswith(suffixes) and not _ECHO.match(member.name)]
        return members[:_MOST_SNIFFED]

    def _named(self, run_list: Member, position: int, what: str) -> Member | Problem:
        names = named_files(run_list.opening)
        if position >= len(names):
            return Problem(f"it ends before it names the {what}", run_list.file.name)
        line, name = names[position]
        # A path may be that of the author's own computer, and chosen files arrive without their folders.
        bare = posixpath.basename(path_of(name))
        for path in (name.replace("\\", "/"), bare):
            if member := self._called(run_list.folder, path):
                return member
        cause = f"it names the {what} {quoted(name)}, which is not beside it: add that file, or correct the name"
        if len(self.members) == 1:
            cause = f"this is {Kind.RUN_LIST.value}, not data: give {quoted(name)}, which it names, or the whole folder"
        return Problem(cause, run_list.file.name, row=line)

    def _beside(self, data: Member, suffix: str, what: str) -> Member | Problem:
        candidates = self._ending(data.folder, suffix)
        if len(candidates) == 1:
            return candidates[0]
        if not candidates:
            return Problem(f"no {what} came with it, and the model needs one", data.short_name)
        names = listed((member.short_name for member in candidates), 10)
        cause = f"there are {len(candidates)} {what}s ({names}) and no {RUN_LIST_NAME}: give only the one to read"
        return Problem(cause, data.short_name)

    def _may_be_outputs(self, folder: str) -> list[Member]:
        """An output may have been renamed, or moved to a subfolder that holds no data of its own."""
        if usual := self._called(folder, OUTPUT_NAME):
            return [usual]
        moved = []
        for subfolder in self._by_folder:
            if not subfolder or posixpath.dirname(subfolder) != folder:
                continue
            if not self._ending(subfolder, ".dat") and not _CHECK.search(subfolder[len(folder) :]):
                moved += self._ending(subfolder, ".out")
        return [*self._ending(folder, ".out", ".txt"), *moved[:_MOST_SNIFFED]]

    def _estimates(self, folders: Iterable[str]) -> Member | None:
        for folder in folders:
            if estimates := self._called(folder, "gmacs.par"):
                return estimates
        return None

    def _model(self, anchor: Member) -> ModelFolder:
        if anchor.kind is Kind.RUN_LIST:
            data = self._named(anchor, 0, "data file")
            control = self._named(anchor, 1, "control file")
            projection = self._named(anchor, 2, "projection file")
        else:
            data = anchor
            control = self._beside(anchor, ".ctl", "control file")
            projection = self._beside(anchor, ".prj", "projection file")
        candidates = self._may_be_outputs(anchor.folder)
        outputs = topmost(
            [member for member in candidates if member.name == OUTPUT_NAME.lower() or member.kind is Kind.OUTPUT]
        )
        estimates = self._estimates([anchor.folder, *(output.folder for output in outputs)])
        pin = self._called(anchor.folder, "gmacs.pin")
        return ModelFolder(anchor, data, control, projection, pin, estimates, outputs)

    def models_at(self, anchors: Sequence[Member]) -> list[ModelFolder]:
        sniff(member for anchor in anchors for member in self._may_be_outputs(anchor.folder))
        return [self._model(anchor) for anchor in anchors]

    def _anchors(self, folders: Sequence[str]) -> list[Member]:
        """A folder's gmacs.dat; or else any list of files under another name; or else its data file."""
        usual = [self._called(folder, RUN_LIST_NAME) for folder in folders]
        sniff(member for member in usual if member)
        anchors = [member for member in usual if member and member.kind is Kind.RUN_LIST]
        listed_folders = {anchor.folder for anchor in anchors}
        others = {folder: self._ending(folder, ".dat", ".txt") for folder in folders if folder not in listed_folders}
        sniff(member for inside in others.values() for member in inside)
        for folder, inside in others.items():
            run_lists = [member for member in inside if member.kind is Kind.RUN_LIST]
            data_files = [member for member in inside if member.kind is Kind.DATA]
            if run_lists:
                anchors += run_lists
            elif len(data_files) == 1 and not any(is_within(folder, outer) for outer in listed_folders):
                anchors += data_files
        return sorted(anchors, key=lambda anchor: anchor.path)

    def models(self, name: str) -> list[ModelFolder]:
        """Each is called after its folder, or else `name`."""
        folders = [folder for folder in self._candidates if folder not in self._repeats]
        if len(folders) > MAX_FILES:  # too many even to look into
            raise _too_many_models(len(folders), name)
        models = self.models_at(self._anchors(folders))
        listed_files = {member for model in models if model.run_list for member in model.used}
        models = [model for model in models if model.run_list or model.anchor not in listed_files]
        if len(models) > MAX_MODELS:
            raise _too_many_models(len(models), name)
        names = _names([model.anchor for model in models])
        return [model._replace(name=folder_name or name) for model, folder_name in zip(models, names, strict=True)]

    def loose_files(self) -> list[Member]:
        """Those that may be a GMACS file or a table, for when no model's folder was found."""
        suffixes = _OF_GMACS + DATA_SUFFIXES
        loose = [member for member in self.members if not member.file.in_folder or member.name.endswith(suffixes)]
        loose = sorted(loose, key=lambda member: member.depth)[:MAX_FILES]
        sniff(loose)
        return loose

    def faults(self) -> list[Problem]:
        """Of the archives that could not be opened, and of the files that were looked into and could not be read."""
        return [*self._unopened, *(fault for member in self.members for fault in member.faults)]

    def _is_inside_a_repeat(self, folder: str) -> bool:
        parts = folder.split("/")
        return any("/".join(parts[:end]) in self._repeats for end in range(1, len(parts)))

    def passed_over(self, models: Iterable[ModelFolder]) -> list[str]:
        """A line for each folder, and one for each series of repeated runs."""
        used = {member for model in models for member in model.used}
        lines = []
        series: dict[str, list[str]] = defaultdict(list)
        for folder, inside in sorted(self._by_folder.items()):
            unused = [member for member in inside if member not in used]
            if folder in self._repeats:
                series[_series_of(folder)].append("/".join(inside[0].parts[:-1]))
            elif unused and not self._is_inside_a_repeat(folder):
                lines.append(_unused_files(unused))
        for first, *rest in series.values():
            folders = f"{first} and {len(rest)} more like it" if rest else first
            lines.append(f"{folders}, taken for a jitter, retrospective or other repeat of a model")
        if len(lines) > _MOST_LINES:
            return [*lines[:_MOST_LINES], f"the files of {len(lines) - _MOST_LINES} more folders"]
        return lines


def refuse_unreadable(files: Sequence[File]) -> None:
    """For files in which nothing was found. If some could not be read, that is the cause to give."""
    sent = Sent(files)
    for member in sent.loose_files():
        _ = member.opening  # which records its faults
    if faults := sent.faults():
        raise InputError(faults)


def fetch(models: Iterable[ModelFolder], name: str) -> None:
    """Only these files count against a limit, and one that is too large by itself stops only its own model."""
    files = {member.file: None for model in models for member in model.used if member.file.size <= MAX_FILE_BYTES}
    check_totals(name, list(files))
    each_together(files, lambda file: file.content)
