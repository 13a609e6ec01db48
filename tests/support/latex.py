"""Compiling exported tables."""

import shutil
import subprocess

from browser import cannot_run
from pypdf import PdfReader


def compiled(tables, folder, preamble=""):
    """Return the text of a document that includes these tables."""
    if not shutil.which("pdflatex"):
        cannot_run("pdflatex is not installed")
    body = "\n\\clearpage\n".join(tables)
    document = f"\\documentclass{{article}}{preamble}\\begin{{document}}\n{body}\n\\end{{document}}"
    (folder / "paper.tex").write_text(document, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return PdfReader(folder / "paper.pdf").pages[0].extract_text()
