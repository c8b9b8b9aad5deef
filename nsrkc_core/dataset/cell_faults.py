"""Why a cell cannot be read, for a caller that must not repeat the cell itself."""

from enum import Enum, auto


class Fault(Enum):
    EMPTY = auto()
    NOT_A_DATE = auto()
    NOT_A_NUMBER = auto()
    OTHER_DECIMAL_MARK = auto()
    NEGATIVE = auto()
    YEAR_OUT_OF_RANGE = auto()
    NUMBER_OUT_OF_RANGE = auto()


class CellError(ValueError):
    """Its message may quote the cell, and its `fault` does not. Rarer faults raise a plain ValueError."""

    def __init__(self, fault: Fault, cause: str) -> None:
        super().__init__(cause)
        self.fault = fault
