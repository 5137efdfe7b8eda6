"""Reads a BibTeX, a DataCite and a CFF file with outside tools, and prints what each found."""

import json
import sys
from pathlib import Path

import bibtexparser
from bibtexparser import middlewares
from cffconvert.citation import Citation
from datacite import schema45
from pylatexenc import latex2text

bibtex, datacite, cff = (Path(name).read_text(encoding="utf-8") for name in sys.argv[1:])

# Two commands of the LaTeX kernel that pylatexenc lacks.
macros = latex2text.get_default_latex_context_db()
braces = {"textbraceleft": "{", "textbraceright": "}"}
macros.add_context_category("braces", [latex2text.MacroTextSpec(*it) for it in braces.items()])
plain = latex2text.LatexNodes2Text(macros).latex_to_text
names = [middlewares.SeparateCoAuthors(), middlewares.SplitNameParts()]
(entry,) = bibtexparser.parse_string(bibtex, append_middleware=names).entries

record = json.loads(datacite)
schema45.validator.validate(record)
schema45.tostring(record)

citation = Citation(cff)
citation.validate()
zenodo = json.loads(citation.as_zenodo())

found = {
    "bibtex": {
        "title": plain(entry["title"]),
        "authors": [plain(it.merge_last_name_first) for it in entry["author"]],
    },
    "datacite": {
        "title": record["titles"][0]["title"],
        "authors": [it["name"] for it in record["creators"]],
    },
    "cff": {"title": zenodo["title"], "authors": [it["name"] for it in zenodo["creators"]]},
}
print(json.dumps(found))
