# ---
# jupyter:
#   jupytext:
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Errata
#
# Each correction to the five publications says how sure we are, and links to the derivation or the code
# behind it. Only the first kind is a claim that the authors erred.
#
# | Kind | Meaning |
# |---|---|
# | Erratum | Shown by computation, or by the paper's own other formulas |
# | Omission | What is printed can stand, but a reader needs a condition or a statement that is left out |
# | Seen only in our text copy | We worked from text copies, and a lost or changed symbol could explain it. Check the original |
#
# Formulas are in each paper's notation, and its own words are in quotation marks. Our guesses at what the
# authors' programs did are not errata: they are on the [scoreboard](scoreboard), with how each was found.
# The authors have not reviewed this list.

# %% tags=["remove-input"]
from heavytail_lib.study import Page
from heavytail_lib.study.findings import Findings

page = Page("findings/errata", globals())
found = Findings()

CAPTIONS = {"erratum": "Errata.", "omission": "Omissions.", "copy": "Seen only in our text copy."}


def errata(paper):
    """Show one paper's corrections, a table for each kind."""
    for kind, caption in CAPTIONS.items():
        if len(frame := found.in_words(kind, paper)):
            page.table(frame, caption)


# %% [markdown]
# ## The survey

# %% tags=["remove-input"]
errata("survey")

# %% [markdown]
# ## Sayah, Yahia and Necir (2010)

# %% tags=["remove-input"]
errata("sayah2010")

# %% [markdown]
# ## Brodin (2005)

# %% tags=["remove-input"]
errata("brodin2005")

# %% [markdown]
# ## Rassoul

# %% tags=["remove-input"]
errata("rassoul2015")

# %% [markdown]
# ## Bolancé, Bahraoui and Alemany (2015)

# %% tags=["remove-input"]
errata("bolance2015")

# %% tags=["remove-input"]
page.finish()
