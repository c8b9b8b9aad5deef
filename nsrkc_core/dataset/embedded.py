"""The data that ship with the product."""

import csv
from functools import cache

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.resources import DATA_FOLDER

CREDIT = (
    "Data: Alaska Department of Fish and Game and NOAA Fisheries, as printed in Hamazaki and Zheng, Norton Sound Red "
    "King Crab Stock Assessment for the fishing year 2022 (North Pacific Fishery Management Council, September 2021 "
    "draft), and in Hamazaki's January 2023 presentation and appendices."
)

_NOTES = (
    "The 2020 winter commercial catch in the 2021 assessment is confidential, so its cell is empty.",
    "The 2021 assessment prints compositions to two decimals; each row is rescaled to sum to 1.",
    "The 22,000 lb of 2022 catch outside the summer fishery is inferred: only 21,786 to 22,411 lb fits all 15 "
    "printed totals.",
    "Misprints corrected in the built-in tables: the 2015 fleet retained weight (401,112 lb, printed as 4,011,112), "
    "one cell each in the 2017 ADF&G trawl, 2018 observer and 1988/89 winter pot compositions, and the CPUE year "
    "labels after 2009. The unreadable 2019 CPUE comes from the catch table.",
)


@cache
def embedded_dataset() -> Dataset:
    tables = []
    for path in (*(DATA_FOLDER / "2021").glob("*.csv"), *(DATA_FOLDER / "discards").glob("*.csv")):
        _header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        tables.append(parse_rows(path.stem, rows))
    return Dataset("2021 assessment", tuple(tables), _NOTES)
