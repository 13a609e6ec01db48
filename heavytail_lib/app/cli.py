"""The ``heavytail`` command. Each subcommand imports what it needs only when it runs."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from .. import __version__
from ..risk import RETURN_METHODS
from ._errors import CommandError

__all__ = ["main"]
_PACKAGES = {"yaml": "pyyaml", "markdown_it": "markdown-it-py"}  # where a module's name differs


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    options = _parser().parse_args(argv)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit a legacy console
    try:
        options.action(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (CommandError, ValueError, OSError) as error:
        print(f"heavytail: {error}", file=sys.stderr)
        return 1
    except ModuleNotFoundError as error:
        name = (error.name or "").partition(".")[0]
        package = _PACKAGES.get(name, name.replace("_", "-"))
        remedy = f"run pip install {package}, or install heavytail without --no-deps"
        print(f"heavytail: this needs {name}; {remedy}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        cached = options.action in (_build, _run, _sweep, _reference, _grade)
        resumes = "; repeat the command to resume" if cached else ""
        print(f"heavytail: interrupted{resumes}", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="heavytail", description="Extreme quantiles of heavy-tailed data: a book that runs."
    )
    parser.add_argument("--version", action="version", version=f"heavytail {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: object, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(action=action)
        return sub

    build = command("build", _build, "Execute every page, check its numbers and write the book.")
    _add_execution(build, "quick")
    build.add_argument("--pdf", action="store_true", help="also write book.pdf; needs a browser")
    build.add_argument(
        "--repository", metavar="URL", help="the book's repository, for Binder and Colab buttons"
    )
    build.add_argument(
        "--without-solutions", action="store_true", help="leave out the coursework's solutions"
    )

    run = command("run", _run, "Execute one page with other parameters, and export its results.")
    _add_page(run)
    _add_execution(run, "paper")

    sweep = command("sweep", _sweep, "Execute one page at many settings, and gather its numbers.")
    _add_page(sweep)
    sweep.add_argument(
        "--over",
        nargs="+",
        action="append",
        required=True,
        metavar=("NAME", "VALUE"),
        help="a parameter and its values; repeat for a grid",
    )
    sweep.add_argument(
        "--out", type=Path, default=Path("sweep.csv"), metavar="FILE", help="default: sweep.csv"
    )
    _add_execution(sweep, "paper", folder=False)

    listing = command("list", _list, "Show the pages and their parameters.")
    listing.add_argument("pages", nargs="*", metavar="CHAPTER/PAGE", help="default: all of them")

    estimate = command("estimate", _estimate, "Print the risk in a file's tail, with intervals.")
    _add_data(estimate)
    estimate.add_argument("--json", action="store_true", help="print JSON in place of a table")

    report = command("report", _report, "Write the full analysis of a file as one HTML page.")
    _add_data(report)
    report.add_argument(
        "--out", type=Path, default=Path("report.html"), help="default: report.html"
    )

    coursework = command(
        "coursework", _coursework, "Write the problem sets for a student or a class."
    )
    who = coursework.add_mutually_exclusive_group(required=True)
    who.add_argument("--student", metavar="ID", help="any text; it seeds the student's data")
    who.add_argument(
        "--roster", type=Path, metavar="FILE", help="a class list; writes DIR/ID for each row"
    )
    coursework.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="no file in it is ever replaced"
    )
    coursework.add_argument("--solutions", action="store_true", help="write the keys instead")
    _add_class(coursework)

    grade = command("grade", _grade, "Mark handed-in notebooks. This runs the students' code.")
    grade.add_argument("folder", type=Path, metavar="DIR", help="a folder or a zip of the work")
    grade.add_argument(
        "--out",
        type=Path,
        default=Path("marks.csv"),
        metavar="FILE",
        help="default: marks.csv, with feedback and written answers in the folder marks",
    )
    grade.add_argument(
        "--timeout", type=_count, default=120, metavar="SECONDS", help="per notebook (default: 120)"
    )
    grade.add_argument("--jobs", type=_count, metavar="N", help="cores to use (default: all)")
    grade.add_argument(
        "--roster", type=Path, metavar="FILE", help="a class list, so that no student is missed"
    )
    _add_class(grade)

    reference = command("reference", _reference, "Rewrite pages' reference runs (for authors).")
    reference.add_argument("pages", nargs="+", metavar="CHAPTER/PAGE")
    _add_execution(reference, None)
    return parser


def _add_page(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("page", metavar="CHAPTER/PAGE", help="or your own copy, as .ipynb or .py")
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help='a parameter of the page; write a list as "[50, 100]"',
    )


def _add_execution(
    parser: argparse.ArgumentParser, profile: str | None, folder: bool = True
) -> None:
    parser.add_argument(
        "--profile",
        choices=("quick", "paper"),
        default=profile,
        help=f"reduced replication counts, or the papers' own (default: {profile or 'both'})",
    )
    if folder:
        parser.add_argument(
            "--out", type=Path, default=Path("_build"), metavar="DIR", help="default: _build"
        )
    parser.add_argument("--jobs", type=_count, metavar="N", help="cores to use (default: all)")
    if profile:
        parser.add_argument(
            "--scheduler", metavar="ADDRESS", help="run the simulations on this Dask scheduler"
        )


def _add_class(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--set",
        action="append",
        default=[],
        metavar="N",
        help="a set's number or name; repeat for more",
    )
    add(
        "--source", type=Path, metavar="DIR", help="a folder of your own sets (default: the book's)"
    )
    add("--column", metavar="C", help="the class list's column of IDs (default: id)")
    add("--sheet", help="the class list's sheet, in a workbook")
    add("--encoding", help="the class list's encoding (default: detect it)")


def _add_data(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="text, a workbook or Parquet, packed or not; - for standard input",
    )
    add("--column", action=_Once, metavar="C", help="the column's name, or its position from 1")
    add(
        "--by",
        action=_Once,
        metavar="C",
        help="analyse each group of a column, or of several: A,B",
    )
    add(
        "--level",
        type=float,
        action="append",
        metavar="L",
        help="repeat for more (default: 0.95, 0.99, 0.999)",
    )
    add(
        "--method",
        default="auto",
        choices=RETURN_METHODS,
        metavar="M",
        help="%(choices)s (default: auto)",
    )
    add("--k", type=_count, help="order statistics for a named tail method")
    add("--confidence-level", type=float, default=0.95, metavar="C", help="default: 0.95")
    add(
        "--tail",
        choices=("upper", "lower"),
        default="upper",
        help="lower changes the sign first, for returns",
    )
    add(
        "--return-period",
        type=float,
        action="append",
        metavar="YEARS",
        help="also the level passed once in this time; repeat for more",
    )
    add(
        "--above",
        type=float,
        action="append",
        metavar="VALUE",
        help="also the chance of exceeding this, and its return period; repeat for more",
    )
    add(
        "--layer",
        type=float,
        nargs=2,
        action="append",
        metavar=("RETENTION", "WIDTH"),
        help="also the mean loss to this layer, whose width may be inf; repeat for more",
    )
    add(
        "--given",
        action=_Once,
        metavar="C",
        help="also the levels at chosen values of this column, of numbers or of dates",
    )
    add(
        "--at",
        action="append",
        metavar="VALUE",
        help="a number, date or year for --given; repeat for more (default: the 10%%, 50%% and "
        "90%% points, or the start and the end of the record)",
    )
    add("--date", metavar="C", help="the column of dates, or several, as in Year,Month,Day")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="where the dates are ambiguous")
    add("--per-year", type=float, metavar="N", help="values in a year, in place of dates")
    add(
        "--year-starts",
        type=int,
        choices=range(1, 13),
        default=1,
        metavar="MONTH",
        help="for --method gev: the month in which a year starts (default: 1)",
    )
    add(
        "--limit",
        metavar="C|NUMBER",
        help="a value at this limit is censored; a blank limit is none",
    )
    add("--seed", type=int, default=0, help="for the bootstrap of a named method (default: 0)")
    add(
        "--decimal",
        choices=(".", ","),
        metavar="MARK",
        help="the decimal mark, . or , where it is ambiguous",
    )
    add("--totals", choices=("drop", "keep"), help="what to do with a row that looks like a total")
    add(
        "--missing",
        action="append",
        metavar="CODE",
        help="a code for no value, such as -9999; repeat for more; none keeps every value",
    )
    add("--table", type=_count, metavar="N", help="which of several stacked tables to read")
    add("--prices", action="store_true", help="analyse the log losses from one price to the next")
    add("--sheet", help="the sheet of a workbook, or the file in a zip archive")
    add("--encoding", help="the text's encoding, such as cp1251 (default: detect it)")


class _Once(argparse.Action):
    """Refuses a second value, which would otherwise take the first one's place unseen."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        options: argparse.Namespace,
        value: object,
        flag: str | None = None,
    ) -> None:
        if getattr(options, self.dest) not in (None, value):
            parser.error(f"{flag} can be given only once; run the command for each")
        setattr(options, self.dest, value)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)


def _workers(options: argparse.Namespace) -> int:
    """Return the cores to use, once any scheduler has answered."""
    import joblib

    if getattr(options, "scheduler", None):
        from ..study import connect

        connect(options.scheduler).close()
    return options.jobs or joblib.cpu_count()


def _wrote(paths: Iterable[Path]) -> None:
    for path in paths:
        print(f"Wrote {path}")


def _build(options: argparse.Namespace) -> None:
    from ._building import build
    from ._teaching import build_class_book

    make = build_class_book if options.without_solutions else build
    how = options.out, options.profile, _workers(options), options.scheduler
    _wrote(make(*how, pdf=options.pdf, repository=options.repository))


def _run(options: argparse.Namespace) -> None:
    from ._building import find_page, run

    page, given = find_page(options.page), dict(options.parameter)
    _wrote(run(page, given, options.out, options.profile, _workers(options), options.scheduler))


def _sweep(options: argparse.Namespace) -> None:
    from ._sweep_command import sweep_to_file

    how = options.out, options.profile, _workers(options), options.scheduler
    _wrote([sweep_to_file(options.page, options.over, dict(options.parameter), *how)])


def _list(options: argparse.Namespace) -> None:
    from ._building import describe_pages, find_page

    print(describe_pages([find_page(page) for page in options.pages]))


def _estimate(options: argparse.Namespace) -> None:
    from ._analysis import estimate

    print(estimate(options))


def _report(options: argparse.Namespace) -> None:
    from ._analysis import report

    _wrote([report(options)])


def _roster(options: argparse.Namespace) -> list[str]:
    if options.roster is None:
        if options.column or options.sheet or options.encoding:
            raise CommandError("--column, --sheet and --encoding describe the file of --roster")
        return []
    from ._teaching import read_roster

    return read_roster(options.roster, options.column, options.sheet, options.encoding)


def _coursework(options: argparse.Namespace) -> None:
    from ..study import as_student
    from ._teaching import coursework

    folders = {student: options.out / student for student in _roster(options)}
    folders = folders or {as_student(options.student): options.out}
    files = coursework(folders, options.solutions, options.source, options.set)
    if options.roster:
        new = sum(files.values())
        kept = f"; kept {len(files) - new} that were already there" if new < len(files) else ""
        print(f"Wrote {new} notebooks for {len(folders)} students under {options.out}{kept}")
        return
    for path, written in files.items():
        print(f"Wrote {path}" if written else f"Kept {path}, which was already there")


def _grade(options: argparse.Namespace) -> None:
    from ._teaching import grade

    _wrote(
        grade(
            options.folder,
            options.out,
            jobs=_workers(options),
            seconds=options.timeout,
            source=options.source,
            chosen=options.set,
            roster=_roster(options),
        )
    )


def _reference(options: argparse.Namespace) -> None:
    from ._building import find_page, rewrite_reference

    for page in options.pages:
        _wrote(rewrite_reference(find_page(page), options.out, options.profile, _workers(options)))
