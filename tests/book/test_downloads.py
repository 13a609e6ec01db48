"""The files that the built book offers."""

import pandas as pd
from bs4 import BeautifulSoup
from latex import compiled

from heavytail_lib.study import book_pages


def test_every_table_links_its_files_and_all_compile(book, tmp_path):
    tables = []
    for page in book_pages():
        path = book / f"notebooks/{page}.html"
        for block in BeautifulSoup(path.read_bytes(), "html.parser").select(".ht-block"):
            if not block.find_parent(class_="ht-about"):
                csv, tex = (path.parent / a["href"] for a in block.select(".ht-files a"))
                assert len(pd.read_csv(csv)) == len(block.select("tbody tr")), csv
                tables.append(tex.read_text("utf-8"))
    assert len(tables) > 150
    assert "Table 1" in compiled(tables, tmp_path)


def test_the_scoreboard_links_this_builds_numbers(book):
    path = book / "notebooks/findings/scoreboard.html"
    link = BeautifulSoup(path.read_bytes(), "html.parser").select_one("a[href$='replication.csv']")
    assert (path.parent / link["href"]).read_bytes() == (book / "../replication.csv").read_bytes()
