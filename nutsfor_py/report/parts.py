"""What a page is made of. Every string in a part is plain text, and is shown as it is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Text:
    words: str
    lead: bool = False  # in larger type, for a section's main finding


@dataclass(frozen=True)
class Notes:
    """Warnings, in a box that is left out if there are none."""

    items: Sequence[object]
    title: str = "Warnings"


@dataclass(frozen=True)
class Grid:
    """A table. Floats are rounded for reading; None and NaN are a dash."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""
    caption: str = ""
    wide: bool = True


@dataclass(frozen=True)
class Chart:
    """A figure, with a selector for each of its `choices`, such as {"element": ["Ca", "Mg"], "layer": ["all", 1, 2]}.

    `draw(element="Ca", layer=1)` gives a Plotly figure or its dictionary. Selectors of one name move together.
    The page opens on the options in `opens`, or else on the first. `labels` gives the words to show for an option.
    `controls` names lines of which the reader may choose one, to see each line's difference from it.
    """

    name: str
    title: str
    draw: Callable[..., Any]
    choices: Mapping[str, Sequence[object]] = field(default_factory=dict)
    caption: str = ""
    wide: bool = False
    opens: Mapping[str, object] = field(default_factory=dict)
    labels: Mapping[object, str] = field(default_factory=dict)
    controls: Sequence[str] = ()


Part = Text | Notes | Grid | Chart


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]
