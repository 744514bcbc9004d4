"""Made-up graphs in the shapes of the Library of Congress's bulk files."""

import json

from tests.support import records

HOST = "http://id.loc.gov"
SCHEMES = {
    "sh": "subjects",
    "sj": "childrensSubjects",
    "gf": "genreForms",
    "dg": "demographicTerms",
}


def uri(number):
    return f"{HOST}/authorities/{SCHEMES.get(number[:2], 'names')}/{number}"


def node(types, number="", **properties):
    """Classes and properties are those of MADS/RDF, unless they are written prefix_name."""

    def prefixed(name):
        return name.replace("_", ":") if "_" in name else f"madsrdf:{name}"

    described = {"@type": [prefixed(name) for name in types.split()]}
    if number:
        described["@id"] = number if "://" in number else uri(number)
    return described | {prefixed(name): value for name, value in properties.items()}


def elements(*pairs):
    return {"@list": [node(f"{kind}Element", elementValue=text) for kind, text in pairs]}


def authority(kind, label, number="", **properties):
    return node(f"Authority {kind}", number, authoritativeLabel=label, **properties)


def variant(kind, label, number="", **properties):
    return node(f"Variant {kind}", number, variantLabel=label, **properties)


def components(*nodes):
    return {"@list": list(nodes)}


def changed(*dates):
    return [
        node("ri_RecordInfo", ri_recordChangeDate={"@type": "xsd:dateTime", "@value": date})
        for date in dates
    ]


def collections(*names):
    return [{"@id": f"{HOST}/authorities/subjects/collection_{name}"} for name in names]


def concept(label, number, **properties):
    return node("skos_Concept", number, skos_prefLabel=label, **properties)


def line(main, older=False, reverse=False):
    """The graph of a node and all that it holds, flattened."""
    graph = []

    def flattened(value, ordered=False):
        if isinstance(value, list):
            values = [flattened(each) for each in value]
            return values[::-1] if reverse and not ordered else values
        if not isinstance(value, dict) or "@value" in value or set(value) == {"@id"}:
            return value
        if "@list" in value:
            return {"@list": flattened(value["@list"], ordered=True)}
        properties = {name: flattened(each) for name, each in value.items()}
        graph.append({"@id": f"_:b{len(graph)}"} | properties)
        return {"@id": graph[-1]["@id"]}

    flattened(main)
    if reverse:
        graph.reverse()
    if older:
        context = {"madsrdf": "http://www.loc.gov/mads/rdf/v1#", "about": main["@id"]}
        return json.dumps({"@context": context, "@graph": graph}) + "\n"
    context = "http://v3/authorities/subjects/context.json"
    path = main["@id"].removeprefix(HOST)
    return json.dumps({"@context": context, "@graph": graph, "@id": path}) + "\n"


def document(main):
    """The same graph on many lines, which makes it ordinary JSON-LD and no bulk file."""
    return json.dumps(json.loads(line(main)), indent=1)


def typed(main, first="100", last="999"):
    """Some fields of a node's record, which must be the same in either shape and any order."""

    def fields(text):
        (record,) = records(text.encode())
        return [
            f"{field.tag} {field.data}"
            if field.control_field
            else " ".join(
                [field.tag, "".join(field.indicators).replace(" ", "#")]
                + [f"${code} {value}" for code, value in field.subfields]
            )
            for field in record.fields
            if first <= field.tag <= last
        ]

    assert fields(line(main)) == fields(line(main, older=True, reverse=True))
    return fields(line(main))
