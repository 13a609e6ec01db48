"""A Sphinx extension: formulas in outputs, the links to downloads, and the versions used."""

import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

from ... import __version__, quantiles, risk, smoothing, tails
from ...study import book_records, replication_csv

_SCOREBOARD = "notebooks/findings/scoreboard"
_PACKAGES = "numpy scipy pandas matplotlib arch joblib papermill jupytext jupyter-book"


class _Versions(SphinxDirective):
    """List the versions of Python and of the packages that built the book."""

    def run(self) -> list[nodes.Node]:
        versions = [f"{name} {metadata.version(name)}" for name in _PACKAGES.split()]
        python = f"Python {platform.python_version()} on {platform.system()}"
        return [
            nodes.paragraph(text=f"{python}, with heavytail {__version__}, {', '.join(versions)}.")
        ]


def _add_download(app: Sphinx, tree: nodes.document, name: str) -> None:
    """Put a line under a notebook's title that leads to its file and its parameters."""
    title = next(iter(tree.findall(nodes.title)), None)
    if title is None or not str(app.env.doc2path(name)).endswith(".ipynb"):
        return
    source = "../" * name.count("/") + f"_sources/{name}.ipynb"
    links = (
        f'<p class="ht-links"><a href="{source}" download>Download this notebook</a> · '
        '<a href="#about-this-run">Parameters, and how to run it again</a></p>'
    )
    title.parent.insert(1, nodes.raw("", links, format="html"))


def _link_across_packages(
    app: Sphinx, env: BuildEnvironment, node: Any, shown: nodes.TextElement
) -> nodes.Element | None:
    """Resolve a bare name in See Also, which Sphinx seeks only in the docstring's own package."""
    for package in (quantiles, risk, smoothing, tails):
        if node.get("refdomain") == "py" and node["reftarget"] in package.__all__:
            name, domain = f"{package.__name__}.{node['reftarget']}", env.get_domain("py")
            return domain.resolve_xref(env, node["refdoc"], app.builder, "obj", name, node, shown)
    return None


def _drop_unused_assets(app: Sphinx, error: Exception | None) -> None:
    """Remove two things that the theme adds and that a browser reports as errors."""
    # Font preloads are refused under file://, and Thebe, which we do not use, is declared twice.
    unused = re.compile(
        r'<link rel="preload" as="font"[^>]*>|<script>const THEBE_JS_URL.*?</script>'
    )
    for path in Path(app.outdir).glob("**/*.html"):
        path.write_text(unused.sub("", path.read_text("utf-8")), "utf-8")


def _offer_replication(app: Sphinx, error: Exception | None) -> None:
    """Write the file that the scoreboard links: this build's, or else the reference run's."""
    if _SCOREBOARD in app.env.found_docs:
        built = Path(app.srcdir, "replication.csv")
        table = (
            built.read_bytes() if built.exists() else replication_csv(book_records()[0]).encode()
        )
        Path(app.outdir, built.name).write_bytes(table)


def setup(app: Sphinx) -> dict[str, Any]:
    # Sphinx loads MathJax only where it sees a formula, and it does not look inside outputs.
    app.set_html_assets_policy("always")
    app.add_directive("build-versions", _Versions)
    app.connect("doctree-resolved", _add_download)
    app.connect("missing-reference", _link_across_packages)
    app.connect("build-finished", _offer_replication)
    app.connect("build-finished", _drop_unused_assets)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
