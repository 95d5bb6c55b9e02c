"""What the comments of a table hold: a saved domain and space, and rows that may be data."""

import re
from typing import Any

from histosym.configuration import Configuration
from histosym.errors import InputError, located
from histosym.geometry.domains import parse_domain
from histosym.io.configurations import whole_number
from histosym.io.tables.cells import is_number
from histosym.io.tables.grid import COMMENT, EXACT, SETTING, Row, Table
from histosym.io.tables.plan import Plan
from histosym.io.versions import check_version
from histosym.wording import listed, quoted


def says_exact(row: Row) -> bool:
    """Whether the comment is `EXACT`, as a spreadsheet may have padded it."""
    return row.text.strip(' \t,;"') == EXACT


def with_settings(config: Configuration, table: Table) -> Configuration:
    """Apply the lines such as "# histosym domain: ...", as a spreadsheet may have padded them."""
    seen: dict[str, str] = {}
    stated: dict[str, Any] = {}
    for row in table.comments:
        if found := SETTING.match(row.text):
            key, value = found[1].lower(), found[2].strip(' \t,;"')
            with located(table.place(row)):
                if seen.setdefault(key, value) != value:
                    raise InputError(f"the {key} is given twice")
                text = value if "," in value else ",".join(re.sub(r":\s+", ":", value).split())
                if key == "domain":
                    config = config.with_domain(parse_domain(text, config.dimension))
                elif key in ("degree", "space"):
                    stated[key] = whole_number(value, "the degree") if key == "degree" else text
                    config = Configuration(config.supports, config.stated_domain, **stated)
                elif key == "version":
                    check_version(whole_number(value, "the version"))
                else:
                    raise InputError(f"the setting {quoted(key)} is unknown; if a later release wrote it, upgrade")
    return config


def check_commented_rows(table: Table, plan: Plan) -> None:
    """Note the rows that are commented out, and refuse one whose sign may be a label (#3) or a damaged cell (###)."""
    places = []
    for row in table.comments:
        first, cells = str(row.at(0)), row.cells
        if table.delimiter == " " and len(cells) > len(table.names) and COMMENT.fullmatch(first):
            first, cells = f"{first} {cells[1]}", cells[1:]
        if 1 < row.filled == len(table.names) and all(re.fullmatch("##+", str(cell)) for cell in cells[: row.filled]):
            raise InputError(f"{table.place(row)} holds ### for its numbers, as a spreadsheet shows narrow columns")
        sign = COMMENT.match(first)
        inner = Row(row.number, [first[sign.end() if sign else 0 :], *cells[1:]])
        holds = [is_number(inner.at(column)) for column in plan.roles if column]
        if not sign or inner.filled > len(table.names) or not all(holds):
            continue
        spaced = sign[0][-1].isspace()
        if is_number(inner.at(0)) if 0 in plan.roles else spaced:
            places.append(table.place(row))
        elif (
            holds and not spaced and (0 not in plan.roles or table.delimiter != " " or len(first) > 2 > len(set(first)))
        ):
            raise InputError(
                f"{table.place(row)} starts with {quoted(first)}, and may be a comment or a support: "
                "to leave it out, put '# ' with a space before it; to keep it, correct that cell"
            )
    if places:
        table.notes.append(f"Left out because commented: {listed(places, most=4)}.")
