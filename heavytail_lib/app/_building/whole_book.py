"""Building the whole book: execute what has changed, check it, render it, and publish it."""

import hashlib
import json
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import filelock
from nbformat import NotebookNode

from ...study import book_pages, profile_values, replication_csv, write_whole
from .._errors import CommandError
from .._publishing import is_ours, publish, refuse_foreign
from .dependencies import fingerprint, library_state
from .execution import Executor, record_of
from .launching import launch_settings
from .notebook_pairs import read_page
from .page_cache import StoredPage
from .printing import book_pdf, find_browser
from .rendering import book_sources, render
from .waiting import as_finished

CACHE = "heavytail-cache"
PDF = "book.pdf"
_SUMMARIES = "findings/"  # these pages are made from the records of the others, so they run last
_MOST_PAGES = 8  # at once; each kernel holds a few hundred megabytes

Pages = dict[str, NotebookNode]


def build(
    out: Path,
    profile: str,
    jobs: int,
    scheduler: str | None = None,
    *,
    pdf: bool = False,
    repository: str | None = None,
    edit: Callable[[Pages], Pages] = dict,
) -> list[Path]:
    """Build the book under ``out``, and return its first page and its PDF, if there is one.

    ``edit`` takes the executed pages, and returns them as they are to be shown.
    """
    settings = {} if repository is None else launch_settings(repository)
    browser = find_browser() if pdf else None  # before any work is done
    work = out.resolve() / CACHE
    work.mkdir(parents=True, exist_ok=True)
    try:
        with filelock.FileLock(work / "build.lock", timeout=0):
            _Build(out, profile, jobs, Executor(work, scheduler)).run(browser, settings, edit)
    except filelock.Timeout:
        raise CommandError(f"another build is writing to {out}; wait, or use --out") from None
    index = out / "html" / "index.html"
    return [index, out / PDF] if pdf else [index]


class _Build:
    def __init__(self, out: Path, profile: str, jobs: int, executor: Executor) -> None:
        self.out, self.profile, self.jobs, self.executor = out, profile, jobs, executor
        self.pages = book_pages()
        self.done: Pages = {}

    def run(
        self, browser: str | None, settings: Mapping[str, object], edit: Callable[[Pages], Pages]
    ) -> None:
        html = self.out / "html"
        # Plain `jupyter-book build .` writes this same book to the same place.
        plain = (html / "_static/heavytail.css").exists() and not is_ours(
            self.out, "html/.buildinfo"
        )
        wanted = ["replication.csv"] if plain else ["replication.csv", "html/index.html"]
        if browser:
            wanted.append(PDF)
        refuse_foreign(self.out, wanted)

        chapters = [page for page in self.pages if not page.startswith(_SUMMARIES)]
        queue = sorted(chapters, key=_saving, reverse=True)  # so that no long page is left to last
        if self.profile == "paper" and self.jobs > 2:
            # Long studies share out the cores as workers; short pages take one core each.
            self.execute([page for page in queue if _saving(page) > 1], at_once=2)
        self.execute([page for page in queue if page not in self.done], at_once=self.jobs)
        records = [record_of(self.done[page]) for page in chapters]
        summaries = [page for page in self.pages if page not in chapters]
        self.execute(summaries, at_once=self.jobs, records=json.dumps(records))

        sources = book_sources(edit({page: self.done[page] for page in self.pages}), settings)
        sources["replication.csv"] = replication_csv(records).encode()
        rendered = self.rendered(sources)
        files = {f"html/{name}": content for name, content in rendered.items()}
        if browser:
            print("Printing the book", flush=True)
            files[PDF] = book_pdf(rendered, browser, self.executor.work)
        files["replication.csv"] = sources["replication.csv"]
        publish(self.out, files, replaceable="html/" if plain else None)

    def execute(self, pages: list[str], at_once: int, records: str = "") -> None:
        """Execute the pages whose stored output is out of date, stopping at the first failure."""
        work, settings = self.executor.work, {}
        if records:
            settings["HEAVYTAIL_RECORDS"] = str(work / "records.json")
            write_whole(work / "records.json", records.encode())
        stale = {}
        for page in pages:
            notebook, values = read_page(page), profile_values(page, self.profile)
            stored = StoredPage(work, page, fingerprint(page, notebook, values, records))
            if executed := stored.load():
                self.report(page, executed, "unchanged")
            else:
                stale[page] = notebook, values, stored
        at_once = max(1, min(at_once, len(stale), _MOST_PAGES))

        def run_page(page: str) -> tuple[str, NotebookNode, str]:
            notebook, values, stored = stale[page]
            started = time.monotonic()
            with stored.noting_reads() as log:
                # What a summary reads of the other pages is in their records already.
                noted = settings if records else {"HEAVYTAIL_READS": str(log)}
                executed = self.executor.execute(
                    page, notebook, values, jobs=self.jobs // at_once, settings=noted
                )
            stored.save(executed)
            return page, executed, f"{time.monotonic() - started:.0f} s"

        with ThreadPoolExecutor(at_once) as pool:
            try:
                for future in as_finished([pool.submit(run_page, page) for page in stale]):
                    self.report(*future.result())
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                self.executor.stop()
                raise

    def report(self, page: str, notebook: NotebookNode, outcome: str) -> None:
        self.done[page] = notebook
        print(f"[{len(self.done):2}/{len(self.pages)}] {page}: {outcome}", flush=True)

    def rendered(self, sources: Mapping[str, bytes]) -> dict[str, bytes]:
        """Return the HTML, from the last build if none of its sources has changed."""
        digest = hashlib.sha256(library_state().encode())
        for name in sorted(sources):
            digest.update(name.encode() + sources[name])
        memo, html = self.executor.work / "rendered.json", self.out / "html"
        try:
            last = json.loads(memo.read_bytes())
            files = {name: (html / name).read_bytes() for name in last["files"]}
            if last["sources"] == digest.hexdigest() and last["html"] == _digest_of(files):
                return files
        except (OSError, ValueError):
            pass
        print("Rendering the book", flush=True)
        files, warnings = render(sources, self.executor.work, self.executor.environment())
        if warnings:
            raise CommandError("Jupyter Book's warnings are fatal:\n" + "\n".join(warnings))
        last = {"sources": digest.hexdigest(), "html": _digest_of(files), "files": list(files)}
        write_whole(memo, json.dumps(last).encode())
        return files


def _saving(page: str) -> float:
    """Return the most by which the quick profile divides a count: a guide to a page's cost."""
    paper, quick = profile_values(page, "paper"), profile_values(page, "quick")
    cut = [paper[n] / quick[n] for n in paper if paper[n] != quick[n] and isinstance(paper[n], int)]
    return max([1, *cut])


def _digest_of(files: Mapping[str, bytes]) -> str:
    return hashlib.sha256(b"".join(files.values())).hexdigest()
