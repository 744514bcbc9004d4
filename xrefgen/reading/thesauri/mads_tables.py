"""The classes and properties of MADS/RDF, each with its place in a MARC authority record.

They reverse the Library of Congress's conversion from MARC, and add what else the ontology has.
"""

from xrefgen.reading.record import Subfield

_PLACE_CLASSES = (
    "Area",
    "City",
    "CitySection",
    "Continent",
    "Country",
    "County",
    "ExtraterrestrialArea",
    "Geographic",
    "HierarchicalGeographic",
    "Island",
    "Province",
    "Region",
    "State",
    "Territory",
)
# The last two digits of a heading's tag. Of a node's several classes, the first here counts.
TAG_ENDING_BY_CLASS = {
    "madsrdf:PersonalName": "00",
    "madsrdf:FamilyName": "00",
    "madsrdf:CorporateName": "10",
    "madsrdf:ConferenceName": "11",
    "madsrdf:Title": "30",
    "madsrdf:Temporal": "48",
    **{f"madsrdf:{name}": "51" for name in _PLACE_CLASSES},
    "madsrdf:GenreForm": "55",
    "madsrdf:Medium": "62",
    "madsrdf:Topic": "50",
    "madsrdf:Language": "50",
    "madsrdf:Occupation": "50",
    "madsrdf:Name": "00",
    # LC gives a title with subdivisions no components, but only elements.
    "madsrdf:MainTitleElement": "30",
    "madsrdf:TemporalElement": "48",
    "madsrdf:TopicElement": "50",
    "madsrdf:GeographicElement": "51",
    "madsrdf:GenreFormElement": "55",
}
# A heading of these classes takes its kind from its first component.
COMPLEX_CLASSES = frozenset(
    {"madsrdf:ComplexSubject", "madsrdf:HierarchicalGeographic", "madsrdf:NameTitle"}
)
# These say whether a heading is in use, and not what kind it is.
AUTHORITY_CLASSES = frozenset({"madsrdf:Authority", "madsrdf:DeprecatedAuthority"})
STATUS_CLASSES = AUTHORITY_CLASSES | {"madsrdf:Variant"}

# The subfield of a subdivision, by the tag ending that it would have as a heading. Others are $x.
SUBDIVISION_CODE_BY_TAG_ENDING = {"48": "y", "51": "z", "55": "v"}
# The tag ending of a subdivision's own record.
TAG_ENDING_BY_SUBDIVISION_CODE = {"x": "80", "z": "81", "y": "82", "v": "85"}

# The subfield of each element of a name, after the first, by the heading's tag ending.
# An element that is not here, such as a given name, stays in the subfield before it.
CODE_BY_NAME_ELEMENT = {
    "00": {
        "madsrdf:TermsOfAddressNameElement": "c",
        "madsrdf:DateNameElement": "d",
        "madsrdf:FullNameElement": "q",
    },
    "10": {
        "madsrdf:NameElement": "b",
        "madsrdf:GeographicElement": "c",
        "madsrdf:DateNameElement": "d",
        "madsrdf:NamePartElement": "k",
    },
    "11": {
        "madsrdf:GeographicElement": "c",
        "madsrdf:DateNameElement": "d",
        "madsrdf:NameElement": "e",
    },
}
# The same for a title.
CODE_BY_TITLE_ELEMENT = {
    "madsrdf:TemporalElement": "f",
    "madsrdf:GeographicElement": "g",
    "madsrdf:GenreFormElement": "k",
    "madsrdf:LanguageElement": "l",
    "madsrdf:TitleElement": "m",  # LC has it for the medium, the key and "arranged" too
    "madsrdf:PartNumberElement": "n",
    "madsrdf:PartNameElement": "p",
    "madsrdf:SubTitleElement": "s",
}
# LC makes no element of some subfields, though its label has their text. These are the commonest.
CODE_WITHOUT_ELEMENT_BY_TAG_ENDING = {"00": "b", "10": "n", "11": "n", "30": "g"}

# The $w and $i of each tracing. A heading that several properties lead to is traced by the first.
EARLIER_FORM = "madsrdf:hasEarlierEstablishedForm"  # a 4XX or a 5XX, as it is in use or not
NARROWER = "madsrdf:hasNarrowerAuthority"
SEE_CODING_BY_PROPERTY: dict[str, tuple[Subfield, ...]] = {
    "madsrdf:hasHiddenVariant": (("w", "nnna"),),
    EARLIER_FORM: (("w", "nne"),),
    "madsrdf:hasAcronymVariant": (("w", "d"),),
    "madsrdf:hasAbbreviationVariant": (),
    "madsrdf:hasExpansionVariant": (),
    "madsrdf:hasTranslationVariant": (),
    "madsrdf:hasVariant": (),
}
SEE_ALSO_CODING_BY_PROPERTY: dict[str, tuple[Subfield, ...]] = {
    EARLIER_FORM: (("w", "a"),),
    "madsrdf:hasLaterEstablishedForm": (("w", "b"),),
    "madsrdf:hasCorporateParentAuthority": (("w", "t"),),
    "madsrdf:hasCorporateSubsidiaryAuthority": (("w", "r"), ("i", "Hierarchical subordinate:")),
    "madsrdf:hasBroaderAuthority": (("w", "g"),),
    NARROWER: (("w", "h"),),
    "madsrdf:hasReciprocalAuthority": (),
    "madsrdf:hasRelatedAuthority": (),
    "madsrdf:hasDemonym": (),
    "madsrdf:isDemonymFor": (),
    "madsrdf:see": (),  # a tracing that a 663 hides in MARC; the RDF has no 663
}
# What a deprecated heading is replaced by, for its 682.
REPLACEMENT_PROPERTIES = ("madsrdf:useInstead", "madsrdf:hasLaterEstablishedForm")

# Each note's tag in the Library of Congress's records. Another publisher's is coded as in SKOS.
TAG_AND_SKOS_NAME_BY_NOTE = {
    "madsrdf:editorialNote": ("667", "editorialNote"),
    "madsrdf:definitionNote": ("680", "definition"),
    "madsrdf:scopeNote": ("680", "scopeNote"),
    "madsrdf:note": ("680", "note"),
    "madsrdf:exampleNote": ("681", "example"),
    "madsrdf:changeNote": ("688", "changeNote"),
    "madsrdf:historyNote": ("688", "historyNote"),
}
# How well a heading in another vocabulary matches, as the $4 of a 7XX says it.
DEGREE_BY_MATCH = {
    "madsrdf:hasExactExternalAuthority": "exactMatch",
    "madsrdf:hasCloseExternalAuthority": "closeMatch",
    "madsrdf:hasBroaderExternalAuthority": "broadMatch",
    "madsrdf:hasNarrowerExternalAuthority": "narrowMatch",
    "madsrdf:hasReciprocalExternalAuthority": "relatedMatch",
}

# The tag and subfield of each attribute of a person, a body or a work. Addresses and gender are
# never published, and so are not read.
SUBFIELD_BY_ATTRIBUTE = {
    "madsrdf:birthDate": ("046", "f"),
    "madsrdf:deathDate": ("046", "g"),
    "madsrdf:creationDateStart": ("046", "k"),
    "madsrdf:creationDateEnd": ("046", "l"),
    "madsrdf:establishDate": ("046", "q"),
    "madsrdf:terminateDate": ("046", "r"),
    "madsrdf:activityStartDate": ("046", "s"),
    "madsrdf:activityEndDate": ("046", "t"),
    "madsrdf:birthPlace": ("370", "a"),
    "madsrdf:deathPlace": ("370", "b"),
    "madsrdf:associatedLocale": ("370", "f"),  # LC has it for $c and $e too
    "madsrdf:workOrigin": ("370", "g"),
    "madsrdf:fieldOfActivity": ("372", "a"),
    "madsrdf:organization": ("373", "a"),  # of a madsrdf:hasAffiliation
    "madsrdf:occupation": ("374", "a"),
}
