"""The nsrkc command."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from app.cli.console import spell_out_what_cannot_be_printed

BAD_INPUT = 2
INTERRUPTED = 130  # what a shell reports after Ctrl+C


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _add_projection_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--years", type=int, default=20, help="at most 30 (default: %(default)s)")
    command.add_argument(
        "--buffer", type=float, metavar="B", help="the ABC buffer of both rules (default: 0.4, or a GMACS folder's own)"
    )
    command.add_argument("--replicates", type=int, metavar="N", help="(default: 1000, or 100 in closed loop)")
    command.add_argument("--mean-recruitment", action="store_true", help="one future, with no noise at all")
    command.add_argument("--closed-loop", action="store_true", help="refit the assessment every simulated year")
    command.add_argument(
        "--truth",
        metavar="MODEL",
        help="the model taken as true (default: the fit; in closed loop, also 21.1 and free-selectivity)",
    )


def _model_names(argv: Sequence[str]) -> str:
    """Only a command's help shows them, and the core takes a second or two to import."""
    if {"-h", "--help"}.isdisjoint(argv[1:]):
        return ""
    from nsrkc_core.model.presets import PRESETS

    return ", ".join(PRESETS)


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    description = "Review the Norton Sound red king crab assessment. With no command, opens the dashboard."
    parser = _Parser(prog="nsrkc", description=description, allow_abbrev=False)
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8050, help="(default: %(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--open", metavar="PATH", help="start on a review file, a GMACS folder or a folder of them")
    commands = parser.add_subparsers(dest="command", metavar="command")
    for name, purpose in (
        ("fit", "fit one model and print its status, OFL and ABC"),
        ("retro", "retrospective peels and Mohn's rho"),
        ("simulate", "refit datasets drawn from the fit, for its bias, coverage and the chance of its rho"),
        ("project", "MMB and catch in the coming years, under no fishing and both OFL rules"),
        ("discards", "discard mortality by every method"),
        ("report", "write a self-contained HTML report"),
        ("write-gmacs", "write the gmacs model as a folder that GMACS runs"),
    ):
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.add_argument(
            "--data",
            metavar="PATH",
            help="replace tables with those of a folder, workbook, zip archive, table or GMACS .dat file",
        )
        command.add_argument(
            "--add",
            metavar="PATH",
            action="append",
            default=[],
            help="add new rows and update those with the same key, after --data; may be repeated",
        )
        if name != "discards":
            command.add_argument(
                "--model",
                default="gmacs" if name == "write-gmacs" else "21.0",
                help=f"one of {_model_names(argv)} (default: %(default)s)",
            )
            command.add_argument("--last-year", type=int, metavar="Y", help="last year of data to fit")
            command.add_argument(
                "--natural-mortality",
                type=float,
                metavar="M",
                help="base M per year (default: 0.18, a GMACS folder's own, or the estimate where there is one)",
            )
            command.add_argument(
                "--ofl-formula",
                choices=("council", "gmacs"),
                help="the Council's winter-and-summer formula, or GMACS's for a gmacs model (default: the model's own)",
            )
        if name in ("retro", "simulate"):
            command.add_argument("--peels", type=int, default=10, help="(default: %(default)s)")
        if name == "simulate":
            command.add_argument("--datasets", type=int, default=200, metavar="N", help="(default: %(default)s)")
            command.add_argument("--seed", type=int, default=1, help="(default: %(default)s)")
        if name == "project":
            _add_projection_flags(command)
        if name == "write-gmacs":
            command.add_argument("--out", required=True, metavar="FOLDER", help="a new or empty folder")
        if name == "report":
            command.add_argument("--out", required=True, metavar="FILE.html")
            command.add_argument("--full", action="store_true", help="add every appendix")
        else:
            command.add_argument("--json", action="store_true", help="print JSON")
    return parser


def _announce_compiling() -> None:
    print("Compiling the model. This takes up to a minute, the first time only.", file=sys.stderr, flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    spell_out_what_cannot_be_printed()
    arguments = _parser(argv).parse_args(argv)

    # Imported late, so that --help answers at once.
    from nsrkc_core.errors import InputError
    from nsrkc_core.model.kernels.compiling import on_first_compile

    on_first_compile(_announce_compiling)
    try:
        if arguments.command:
            from app.cli import commands

            return commands.run(arguments)
        from app.server.serving import serve

        serve(arguments.host, arguments.port, not arguments.no_browser, arguments.open)
    except InputError as error:
        print(f"nsrkc: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
