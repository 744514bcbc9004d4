"""Measure `index` on the subjects of corpus.py as linked data, against the same in MARCXML.

One file has the shape of LC's bulk MADS/RDF, with a graph to a line. The other is SKOS in Turtle.
"""

import json
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from corpus import Field, heading_text, records, subfields, subjects_file
from measuring import Row, measure, memory_row, time_ratio, xrefgen

LC_SUBJECTS = "http://id.loc.gov/authorities/subjects"
SCHEME = "https://example.org/subjects"

_CLASS_BY_CODE = {"a": "madsrdf:Topic", "x": "madsrdf:Topic", "y": "madsrdf:Temporal"}

JsonObject = dict[str, Any]


def _heading_parts(data: str) -> list[tuple[str, str]]:
    return [(code, value) for code, value in subfields(data) if code != "w"]


def _label(data: str) -> str:
    return "--".join(value for _, value in _heading_parts(data))


def _is_broader(data: str) -> bool:
    return ("w", "g") in subfields(data)


class _Links:
    """The links between the corpus's records, which MARC states by text and only one way."""

    def __init__(self, size: int) -> None:
        self._number_by_label = {heading_text(number): number for number in range(size)}
        self.narrower: dict[int, list[int]] = defaultdict(list)
        for number, fields in enumerate(records(range(size))):
            for tag, data in fields:
                if tag == "550" and _is_broader(data):
                    self.narrower[self.traced(data)].append(number)

    def traced(self, data: str) -> int:
        """Return the number of the record that a 550 traces."""
        return self._number_by_label[_label(data)]


def _english(text: str) -> JsonObject:
    return {"@language": "en", "@value": text}


def _lc_uri(number: int) -> str:
    return f"{LC_SUBJECTS}/sh{number + 85_000_000:010}"


class _Graph:
    """The nodes of one line of LC's file, as they are added."""

    def __init__(self, number: int) -> None:
        self.nodes: list[JsonObject] = []
        self._number = number

    def add(self, properties: JsonObject, uri: str = "") -> JsonObject:
        """Add a node, and return a link to it."""
        link = {"@id": uri or f"_:n{self._number:032x}b{len(self.nodes) + 1}"}
        self.nodes.append(link | properties)
        return link

    def heading(self, parts: list[tuple[str, str]], is_variant: bool = False) -> JsonObject:
        """Add the components or elements of a heading, and return the properties of its node."""
        status = "madsrdf:Variant" if is_variant else "madsrdf:Authority"
        label_property = "madsrdf:variantLabel" if is_variant else "madsrdf:authoritativeLabel"
        label = _english("--".join(value for _, value in parts))
        if len(parts) > 1:
            components = [self.add(self.heading([part], is_variant)) for part in parts]
            return {
                "@type": [status, "madsrdf:ComplexSubject"],
                label_property: label,
                "madsrdf:componentList": {"@list": components},
            }
        ((code, _),) = parts
        kind = _CLASS_BY_CODE[code]
        element = self.add({"@type": f"{kind}Element", "madsrdf:elementValue": label})
        return {
            "@type": [status, kind],
            label_property: label,
            "madsrdf:elementList": {"@list": [element]},
        }

    def change(self, status: str, date: str) -> JsonObject:
        """Add a note of when the record was made or revised, and return a link to it."""
        return self.add(
            {
                "@type": "ri:RecordInfo",
                "ri:languageOfCataloging": {"@id": "http://id.loc.gov/vocabulary/iso639-2/eng"},
                "ri:recordChangeDate": {"@type": "xsd:dateTime", "@value": date},
                "ri:recordContentSource": {"@id": "http://id.loc.gov/vocabulary/organizations/dlc"},
                "ri:recordStatus": status,
            }
        )


def _bracketed_note(data: str) -> str:
    return " ".join(f"[{value}]" if code == "a" else value for code, value in subfields(data))


def _lc_line(number: int, fields: list[Field], links: _Links) -> str:
    """Return a record as a line of LC's bulk MADS/RDF."""
    graph = _Graph(number)
    uri = _lc_uri(number)
    lccn = uri.rpartition("/")[2]
    values: dict[str, list[Any]] = defaultdict(list)
    stated = set()
    for tag, data in fields:
        if tag == "450":
            variant = graph.heading(_heading_parts(data), is_variant=True)
            values["madsrdf:hasVariant"].append(graph.add(variant))
            if ("w", "nne") in subfields(data):
                earlier = graph.heading(_heading_parts(data), is_variant=True)
                values["madsrdf:hasEarlierEstablishedForm"].append(graph.add(earlier))
        elif tag == "550":
            traced = _lc_uri(links.traced(data))
            if traced not in stated:
                stated.add(traced)
                graph.add(graph.heading(_heading_parts(data)), traced)
            name = "hasBroaderAuthority" if _is_broader(data) else "hasReciprocalAuthority"
            values[f"madsrdf:{name}"].append({"@id": traced})
        elif tag == "670":
            source = {
                "@type": "madsrdf:Source",
                "madsrdf:citationSource": _label(data),
                "madsrdf:citationStatus": "found",
            }
            values["madsrdf:hasSource"].append(graph.add(source))
        elif tag in ("360", "680"):
            name = "madsrdf:editorialNote" if tag == "360" else "madsrdf:note"
            values[name].append(_bracketed_note(data))
    for narrower in dict.fromkeys(links.narrower.get(number, ())):
        stub = {
            "@type": "madsrdf:Authority",
            "madsrdf:authoritativeLabel": _english(heading_text(narrower)),
        }
        values["madsrdf:hasNarrowerAuthority"].append(graph.add(stub, _lc_uri(narrower)))
    heading = dict(fields)["150"]
    properties = {
        **graph.heading(_heading_parts(heading)),
        "bflc:marcKey": "150" + heading.replace("\x1f", "$"),
        "identifiers:lccn": lccn,
        "madsrdf:adminMetadata": [
            graph.change("new", "1986-02-11T00:00:00"),
            graph.change("revised", "2020-01-01T12:00:00"),
        ],
        "madsrdf:isMemberOfMADSCollection": [
            {"@id": f"{LC_SUBJECTS}/collection_{name}"}
            for name in ("LCSHAuthorizedHeadings", "LCSH_General", "SubdivideGeographically")
        ],
        "madsrdf:isMemberOfMADSScheme": {"@id": LC_SUBJECTS},
        "owl:sameAs": [
            {"@id": f"http://id.loc.gov/authorities/{lccn}#concept"},
            {"@id": f"info:lc/authorities/{lccn}"},
        ],
        **{name: each if len(each) > 1 else each[0] for name, each in values.items()},
    }
    graph.add(properties, uri)
    line = {
        "@context": "http://v3/authorities/subjects/context.json",
        "@graph": graph.nodes,
        "@id": uri.removeprefix("http://id.loc.gov"),
    }
    return json.dumps(line) + "\n"


def _lc_lines(size: int) -> Iterator[str]:
    links = _Links(size)
    for number, fields in enumerate(records(range(size))):
        yield _lc_line(number, fields, links)


def _turtle_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False) + "@en"  # Turtle has JSON's escapes


def _concept(number: int, fields: list[Field], links: _Links) -> str:
    """Return a record as a SKOS concept in Turtle."""
    statements = ["a skos:Concept", f"skos:inScheme <{SCHEME}>"]
    for tag, data in fields:
        if tag in ("150", "450"):
            name = "prefLabel" if tag == "150" else "altLabel"
            statements.append(f"skos:{name} {_turtle_text(_label(data))}")
        elif tag == "550":
            name = "broader" if _is_broader(data) else "related"
            statements.append(f"skos:{name} :c{links.traced(data)}")
        elif tag in ("360", "670", "680"):
            name = "editorialNote" if tag == "670" else "scopeNote"
            text = " ".join(value for _, value in subfields(data))
            statements.append(f"skos:{name} {_turtle_text(text)}")
    statements += [f"skos:narrower :c{narrower}" for narrower in links.narrower.get(number, ())]
    return f":c{number} " + " ;\n    ".join(statements) + " .\n\n"


def _turtle(size: int) -> Iterator[str]:
    yield f"@prefix : <{SCHEME}/> .\n"
    yield "@prefix dcterms: <http://purl.org/dc/terms/> .\n"
    yield "@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n\n"
    yield f'<{SCHEME}> a skos:ConceptScheme ;\n    dcterms:title "Example subjects"@en .\n\n'
    links = _Links(size)
    for number, fields in enumerate(records(range(size))):
        yield _concept(number, fields, links)


def _written(path: Path, texts: Iterator[str]) -> Path:
    """Return the path, after writing the file unless an earlier run has."""
    if not path.exists():
        unfinished = path.with_name(f"{path.name}.partial")
        with unfinished.open("w", encoding="utf-8") as file:
            file.writelines(texts)
        unfinished.rename(path)
    return path


def lc_lines_file(folder: Path, size: int) -> Path:
    """Return the file of this many subjects in LC's bulk MADS/RDF."""
    return _written(folder / f"corpus-{size}.madsrdf.jsonld", _lc_lines(size))


def turtle_file(folder: Path, size: int) -> Path:
    """Return the file of this many subjects in SKOS, with the hierarchy stated both ways."""
    return _written(folder / f"corpus-{size}.ttl", _turtle(size))


MAKER_BY_FORMAT: dict[str, Callable[[Path, int], Path]] = {
    "LC's MADS/RDF, a graph to a line": lc_lines_file,
    "SKOS in Turtle": turtle_file,
}


def rows(folder: Path, size: int) -> Iterator[Row]:
    """Measure the time and memory of `index` on each format."""
    output = folder / "out.txt"
    baseline = measure(*xrefgen("index", subjects_file(folder, size, "xml"), output), watch=True)
    for name, make_file in MAKER_BY_FORMAT.items():
        cost = measure(*xrefgen("index", make_file(folder, size), output), watch=True)
        yield Row(
            work=f"`index` to text, {size:,} subjects, {name}",
            target="2 × `index` on MARCXML",
            measured=time_ratio(cost, baseline),
        )
        yield memory_row(cost)


def _classification(size: int, has_one_label: bool) -> Iterator[str]:
    """Yield this many concepts, each under a class of its own."""
    yield f"@prefix : <{SCHEME}/> .\n@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
    for number in range(size):
        label = "Other" if has_one_label else f"Other {number}"
        yield f':c{number} a skos:Concept ; skos:prefLabel "Class {number}"@en .\n'
        yield f':o{number} skos:prefLabel "{label}"@en ; skos:broader :c{number} .\n'


def with_one_label(folder: Path, size: int = 10_000) -> Iterator[Row]:
    """Measure concepts that are all called "Other" against as many with different labels."""
    alike = _written(folder / f"alike-{size}.ttl", _classification(size, has_one_label=True))
    unlike = _written(folder / f"unlike-{size}.ttl", _classification(size, has_one_label=False))
    for command, name in (
        ("index", "o.txt"),
        ("check", "o.txt"),
        ("build", "o.xref"),
        ("site", "o"),
    ):
        costs = []
        for source in (alike, unlike):
            with tempfile.TemporaryDirectory(dir=folder) as empty:
                costs.append(measure(*xrefgen(command, source, Path(empty, name)), watch=True))
        memory = f"{costs[0].memory_mb:.0f} MB against {costs[1].memory_mb:.0f} MB"
        yield Row(
            work=f"`{command}`, {size:,} concepts with one label",
            target="1.0 × as many with different labels",
            measured=f"{time_ratio(*costs)}; {memory}",
        )
