"""The review or the GMACS folders that the server opens on."""

import sys
from pathlib import Path

from app.dashboard.files import show_review
from app.review.models.folders import add_folders
from app.review.page.page import Page
from app.services.services import FirstScreen, Services
from app.state.view import View
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import is_zip, read_path
from nsrkc_core.inputs.gmacs.finding import refuse_unreadable


def read_first_screen(services: Services, path: Path) -> FirstScreen:
    """Whatever is amiss without stopping the start is said here, and to each viewer who opens it."""
    page = Page(services, View())
    files = read_path(path)
    if path.is_file() and not is_zip(files[0]):
        show_review(page, files[0])
    elif not add_folders(page, files, path.resolve().name.removesuffix(".zip")):
        refuse_unreadable(files)
        cause = "holds no GMACS model: give a review file, a folder with its gmacs.dat, or a folder of such folders"
        raise InputError(Problem(cause, str(path)))
    notes = [note for note in page.notices if note.tone in ("concern", "bad")]
    for note in page.notices:
        if note.tone != "good":
            print("nsrkc:", note.text, *note.details, file=sys.stderr)
    return FirstScreen(page.view, notes)
