"""A small folder of notebooks, as a user might write them. The sums in them can be checked by eye."""

import nbformat

VIEW = """
def view(page):
    tab = page.tabs("Area", "Perimeter")
    side = page.slider("Side", 0, 10, start, 1)
    def take(name, data):
        page.memory["bytes"] = sum(data)
    page.upload("Open", take, accept=".bin", limit=20_000_000)
    page.download("Save", "side.txt", lambda: f"сторона {side:g}")
    page.button("Crash", lambda: os._exit(1))
    page.metric("Result", f"{side**2 if tab == 'Area' else 4 * side:g}")
    page.metric("Sum of bytes", str(page.memory.get("bytes", 0)))
    page.metric("Cells run", " ".join(ran))
    page.metric("Process", str(os.getpid()))
    page.chart(curve(side))
"""
START = """
import os
from pathlib import Path
from heatlib.workbook import Chart, Dashboard
ran = ["tagged"]
def curve(side):
    return Chart("Curve", "x", "y").line([0, side], [0, side**2], "area")
"""
WIDGETS = """
import ipywidgets, plotly.graph_objects as go
factor = ipywidgets.IntText(2, description="Factor")
shape = ipywidgets.Dropdown(options=["line", "square"], description="Shape")
def show(factor, shape):
    print("Product", factor * 21, shape)
    go.Figure(go.Scatter(y=[0, factor])).show()
ipywidgets.VBox([factor, shape, ipywidgets.interactive_output(show, {"factor": factor, "shape": shape})])
"""
NOTEBOOKS = {
    "index": ['# Mine\n\n[A lesson](lesson.ipynb)\n\n<img src="pictures/dot.svg" alt="A dot">'],
    "lesson": [
        "# Squares\n\nHow large is a square?",
        ("start = 3", "parameters"),
        (START + "curve(ran.append('trailing') or start)", "dashboard"),
        "## The area\n\n$$A = \\frac{a^2}{1}$$\n\n[A case](lesson.ipynb?case=1), and [home](index.ipynb).",
        ("ran.append('untagged')\nprint('The note says', Path('note.txt').read_text())",),
        ("import plotly.graph_objects as go\ngo.Figure(go.Pie(values=[1, 2]))",),
        ("from heatlib import course\ncourse.exercises(1)",),
        (VIEW, "dashboard"),
        ("Dashboard(view)",),
    ],
    "whole": ["# Whole", ("start = 3" + START + VIEW + "Dashboard(view)",), ("print('Below', 6 * 7)",)],
    "widgets": ["# Widgets", (WIDGETS,)],
}


def write(folder, **more):
    """A text is a Markdown cell; a tuple is a code cell and its tags."""
    (folder / "pictures").mkdir(parents=True, exist_ok=True)
    (folder / "pictures/dot.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    (folder / "note.txt").write_text("one")
    for name, cells in (NOTEBOOKS | more).items():
        write_notebook(folder / f"{name}.ipynb", cells)
    return folder


def write_notebook(path, cells):
    made = [
        nbformat.v4.new_markdown_cell(cell)
        if isinstance(cell, str)
        else nbformat.v4.new_code_cell(cell[0].strip(), metadata={"tags": list(cell[1:])})
        for cell in cells
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=made), path)
    return path
