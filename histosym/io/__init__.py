"""Reading and writing configurations. docs/files.md describes the formats.

A file is read in four stages, which `loading.read_content` calls in turn:

    bytes           `sources`                        read, unpack and decode; name the formats that are not read
    cells           `text`, `workbooks`, `arrays`    a `Grid` of rows, whatever the format
                    `tables`, `layout`               one `Table` of it: the names of its columns, and its rows of data
    roles           `roles`                          a `Plan`: what each column holds
    configuration   `supports`, `doubts`             a `Reading`: exact shapes, with notes and warnings

`cells` and `names` tell every stage what one cell or one name means. A JSON configuration goes from bytes straight to
`documents`. A stage that guesses says so in a note or a warning, and has an entry in `Options` that overrules it.
`saving` writes through `atomic`, and `overwriting` keeps a command from replacing data.
"""

from histosym.io.loading import load, read
from histosym.io.reading import Reading
from histosym.io.saving import save

__all__ = ["Reading", "load", "read", "save"]
