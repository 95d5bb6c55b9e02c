"""A configuration as a notebook shows it: a few lines beside a small picture."""

import base64
import html
from contextlib import suppress

from histosym.configuration import Configuration
from histosym.errors import InputError
from histosym.plotting.pictures import thumbnail
from histosym.report.wording import supports_text
from histosym.wording import counted


def as_html(config: Configuration) -> str:
    rows = {"supports": supports_text(config), "space": "none named, and the count fits no degree", "domain": "none"}
    with suppress(InputError):
        rows["space"] = f"{config.space.text:.200} ({counted(config.unknowns, 'unknown')})"
    if config.domain is not None:
        rows["domain"] = f"{config.domain.description:.200}" + " (assumed)" * config.domain_assumed
    if config.free_symbols:
        rows["symbols"] = ", ".join(sorted(map(str, config.free_symbols)))
    cells = "".join(
        f'<tr><th>{name}</th><td style="text-align: left">{html.escape(text)}</td></tr>' for name, text in rows.items()
    )
    png = thumbnail(config)
    picture = f'<img alt="The supports" src="data:image/png;base64,{base64.b64encode(png).decode()}">' if png else ""
    return f'<div style="display: flex; gap: 1em; align-items: center"><table>{cells}</table>{picture}</div>'
