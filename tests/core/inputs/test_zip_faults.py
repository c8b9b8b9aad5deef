"""A zip that cannot be read is given its true cause, whichever way it comes."""

import base64
import io
import random
import struct
import zipfile

import pytest

from app.review.page.sent_files import SentFile, opened, parts_wanted
from app.server.first_screen import read_first_screen
from app.services.cache import ResultCache
from app.services.services import Services
from app.services.store import Store
from nsrkc_core import InputError, load_dataset
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.gmacs.folder import read_gmacs_run
from tests.helpers import SMALL_DAT, SMALL_OUT, read

SPLIT_MARK = b"PK\x07\x08"
FILES = {"nsrkc.dat": SMALL_DAT.read_bytes(), "Gmacsall.out": SMALL_OUT.read_bytes()}


def archive(start=b"", spared=(), **fields):
    """With these fields changed in its directory, for all its files but the `spared`."""
    content = io.BytesIO()
    content.write(start)
    with zipfile.ZipFile(content, "w") as written:
        for name, data in {**FILES, "gmacs.exe": random.Random(0).randbytes(200_000)}.items():
            written.writestr(name, data)
            for field, value in {} if name in spared else fields.items():
                setattr(written.getinfo(name), field, value)
    return content.getvalue()


def last_part():
    """It starts in the middle of a file, and its end record says that it is on the second disk."""
    content = bytearray(archive(SPLIT_MARK)[100_000:])
    struct.pack_into("<HH", content, len(content) - 18, 1, 1)
    return bytes(content)


FAULTS = {
    "password": (archive(flag_bits=1), "protected by a password"),
    "AES": (archive(flag_bits=1, compress_type=99), "protected by a password"),
    "password on some": (archive(flag_bits=1, spared=["gmacs.exe"]), "protected by a password"),
    "Deflate64": (archive(compress_type=9), "compressed with Deflate64"),
    "Deflate64 on some": (archive(compress_type=9, spared=["gmacs.exe"]), "compressed with Deflate64"),
    "first part": (archive(SPLIT_MARK)[:100_000], "split into several"),
    "last part": (last_part(), "split into several"),
    "cut short": (archive()[:100_000], "damaged or cut short"),
    "another format": (b"7z\xbc\xaf\x27\x1c\x00\x04" + bytes(range(256)), "not a zip"),
}


def listed(content):
    """As the browser sends a large zip: only the parts that are asked for."""
    sent = SentFile(name="sent.zip", size=len(content))
    while wanted := parts_wanted([sent]):
        sent.parts.update({start: base64.b64encode(content[start:stop]).decode() for _, start, stop in wanted})
    return opened([sent])


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_has_its_cause_on_every_path(fault, tmp_path):
    content, cause = FAULTS[fault]
    (tmp_path / "sent").mkdir()
    path = tmp_path / "sent" / "sent.zip"
    path.write_bytes(content)
    services = Services(Store(tmp_path / "stored"), ResultCache())
    for attempt in (
        lambda: read(content, "sent.zip"),
        lambda: read_gmacs_run(File("sent.zip", content)),
        lambda: read_gmacs_run(listed(content)[0]),
        lambda: load_dataset(path),
        lambda: load_dataset(path.parent),
        lambda: read_first_screen(services, path),
        lambda: read_first_screen(services, path.parent),
    ):
        with pytest.raises(InputError, match=rf"sent\.zip.*{cause}"):
            attempt()


@pytest.mark.parametrize(
    "content",
    [archive(SPLIT_MARK), archive(b"PK00"), archive(compress_type=9, spared=FILES)],
    ids=["split in one part", "the same, by an older program", "an unused file in Deflate64"],
)
def test_a_zip_that_can_be_read_is(content):
    plain = File("sent.zip", archive())
    assert read_gmacs_run(File("sent.zip", content)) == read_gmacs_run(listed(content)[0]) == read_gmacs_run(plain)
    assert read(content, "sent.zip").digest == read(archive(), "sent.zip").digest


@pytest.mark.parametrize(
    "arrival",
    [{"size": 0, "content": "", "unreadable": True}, {"size": 9, "content": ""}, {"size": 9, "parts": {0: ""}}],
)
def test_a_file_that_the_browser_could_not_read_is_named(arrival):
    sent = [SentFile(name="base/nsrkc.ctl", **arrival)]
    assert parts_wanted(sent) == []
    with pytest.raises(InputError, match=r"base/nsrkc\.ctl: the browser could not read this file"):
        opened(sent)
