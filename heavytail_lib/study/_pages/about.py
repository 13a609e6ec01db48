"""The box that ends a page: what it ran with, what was checked, and how to run it again."""

import json
from collections.abc import Mapping

import pandas as pd

from . import markup
from .parameters import parameters_of, profile_values
from .settings import Settings
from .shell_words import shell_word


def about_box(settings: Settings, compared: str, claims: Mapping[str, bool]) -> str:
    """Return the box. ``compared`` says what became of the check against the reference run."""
    false = [statement for statement, holds in claims.items() if not holds]
    declared, defaults = parameters_of(settings.page), profile_values(settings.page, "paper")
    command = ["heavytail", "run", settings.page]
    for name, value in settings.values.items():
        if value != defaults[name]:
            command += ["-p", name, shell_word(value)]
    counts = {
        "paper": "the full counts of the <code>paper</code> profile",
        "quick": "the reduced counts of the <code>quick</code> profile",
        None: "parameters of your own",
    }
    checks = [f"{len(claims) - len(false)} claims in the text hold"] if claims else []
    summary = "".join(f" {sentence}." for sentence in [compared, *checks] if sentence)
    ran = f"ran with {counts[settings.profile]}" if declared else "takes no parameters"
    lines = [f"This page {ran}.{summary}"]
    if false:
        items = "".join(f"<li>{markup.text(statement)}</li>" for statement in false)
        lines.append(f"<strong>These do not hold at your parameters:</strong><ul>{items}</ul>")
    if declared:
        rows = [
            (
                f"`{n}`",
                markup.literal(json.dumps(v, ensure_ascii=False)),
                declared[n].description,
            )
            for n, v in settings.values.items()
        ]
        frame = pd.DataFrame(rows, columns=["Parameter", "Value", "Meaning"], dtype=object)
        lines.append(markup.table(frame, "Change any of these with `-p NAME VALUE`."))
    lines.append(f"To run it again: <code>{markup.literal(' '.join(command))}</code>")
    return markup.box("note ht-about", "About this run", lines, "about-this-run")
