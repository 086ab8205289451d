"""A MkDocs hook that turns `math` blocks into MathML, which needs no script and no network."""

import re

from latex2mathml.converter import convert

BLOCK = re.compile(r"^```math\n(.*?)^```", re.S | re.M)


def on_page_markdown(markdown: str, **_: object) -> str:
    return BLOCK.sub(
        lambda block: f'<div class="equation">{convert(block[1], display="block")}</div>', markdown
    )
