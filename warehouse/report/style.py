"""The colours and conventions that all charts share."""

import html

from warehouse.report.parts import Spec

BLUE, ORANGE, GREEN, RED, SKY, PURPLE, YELLOW, GREY = COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#F0E442", "#6B7280"),
)
"""Okabe and Ito's palette, which colour-blind readers can tell apart, with grey for its black."""

LAYOUT: Spec = {
    "colorway": COLOURS,
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1F2937"},
    "margin": {"l": 60, "r": 30, "t": 10, "b": 50},
    "hovermode": "closest",
    "hoverlabel": {"namelength": -1},
    # The legend has a band of its own above the data, and the toolbar the right margin.
    "legend": {
        **{"orientation": "h", "maxheight": 2000},
        **{"xref": "container", "x": 0, "yref": "container", "y": 1, "yanchor": "top"},
    },
    "modebar": {"orientation": "v"},
}


def label(text: object) -> str:
    """Users' text for a chart, where plotly.js would read tags and %{fields} in it."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def axis(title: str, **options: object) -> Spec:
    """Its title gives the unit."""
    return {
        "title": {"text": title, "standoff": 10},
        "automargin": True,
        "ticklabelstandoff": 4,
        "autotickangles": [0, -90],
        "gridcolor": "#E5E7EB",
        **options,
    }
