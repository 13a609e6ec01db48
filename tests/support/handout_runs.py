"""Running a handout's cells in this process."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd


def run_handout(notebook, *, data_only=False):
    """Return the notebook's variables, and the size and sum of each array before the first task."""
    space, data = {}, None
    for cell in notebook.cells:
        if data is None and cell.id.startswith("answer"):
            arrays = {n: v for n, v in space.items() if isinstance(v, np.ndarray | pd.Series)}
            data = {name: [v.size, float(np.abs(v).sum())] for name, v in arrays.items()}
            if data_only:
                break
        if cell.cell_type == "code":
            exec(cell.source.replace("plt.show()", "plt.close()"), space)
    plt.close("all")
    return space, data
