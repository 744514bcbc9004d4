"""The tables of relationship labels, their reciprocals and their codes.

`relationship_labels` has the rules that give most of the reciprocals that are not here.
"""

# The reciprocal of each of these adds "of".
_ROLES = (
    "Author",
    "Composer",
    "Artist",
    "Librettist",
    "Lyricist",
    "Translator",
    "Film director",
    "Film producer",
    "Screenwriter",
    "Director of photography",
    "Production company",
    "Chief executive",
    "Member",
    "Founder",
    "Graduate",
    "Officer",
    "Owner",
    "Sponsor",
    "Trustee",
)
# Each of these is its own reciprocal.
_MUTUAL = ("Mergee", "Spouse", "Sibling", "Colleague", "Friend", "Partner")

# In each pair, each label is the other's reciprocal. The translation files have these.
RECIPROCAL_PAIRS = (
    *((role, f"{role} of") for role in _ROLES),
    *((label, label) for label in _MUTUAL),
    ("Predecessor", "Successor"),
    ("Hierarchical superior", "Hierarchical subordinate"),
    ("Product of merger", "Component of merger"),
    ("Product of split", "Predecessor of split"),
    ("Real identity", "Alternate identity"),
    ("Real name", "Pseudonym"),
    ("Secular name", "Name in religion"),
    ("Name before marriage", "Married name"),
    ("Family member", "Family"),
    ("Progenitor", "Descendants"),
    ("Parent", "Child"),
    ("Teacher", "Student"),
    ("Employer", "Employee"),
    ("Sequel to", "Sequel"),
    ("Preceded by", "Succeeded by"),
    ("Continuation of", "Continued by"),
    ("Container of", "Contained in"),
    ("Based on", "Derivative"),
    ("Adaptation of", "Adapted as"),
    ("Motion picture adaptation of", "Adapted as motion picture"),
    ("Translation of", "Translated as"),
)

# Labels that are met in records or coded, and are never given as a reciprocal, each with its own
# reciprocal if it has one. These are translated too.
ONE_WAY_LABELS = {
    "Corporate body": "Member",
    "Founded corporate body": "Founder",
    "Shared pseudonym": "Real name",
    "Official name": "",
    "Form under other rules": "",
}

# Rarer labels, which are left in English, as the records that have them are.
_RARER_MUTUAL = (
    "Co-worker",
    "Coworker",
    "Fellow student",
    "Cousin",
    "Relative",
    "Acquaintance",
    "Collaborator",
    "Related",
    "Jointly held conference",
    "Complemented by",
    "Carrier version",
    "Language version",
    "Regional version",
)
RARER_PAIRS = (
    ("Assistant", "Assistant to"),
    ("Enrolled student", "Student at"),
    ("Broader affiliated body", "Local affiliate"),
    ("Absorption of", "Absorbed by"),
    ("Absorption in part of", "Absorbed in part by"),
    ("Merger of", "Merged to form"),
    ("Replacement of", "Replaced by"),
    ("Replacement in part of", "Replaced in part by"),
    ("Split from", "Split into"),
    ("Separated from", "Separated into"),
    ("Part of", "Part"),
    ("Inspiration for", "Inspired by"),
    ("Abridgement of", "Abridged as"),
    ("Arrangement of", "Arranged as"),
    ("Digest of", "Digested as"),
    ("Dramatization of", "Dramatized as"),
    ("Expanded version of", "Expanded as"),
    ("Imitation of", "Imitated as"),
    ("Free translation of", "Freely translated as"),
    ("Paraphrase of", "Paraphrased as"),
    ("Parody of", "Parodied as"),
    ("Remake of", "Remade as"),
    ("Revision of", "Revised as"),
    ("Musical setting of", "Set to music as"),
    ("Variations based on", "Modified by variation as"),
    ("Verse adaptation of", "Adapted in verse as"),
    ("Novelization of", "Adapted as novel"),
    ("Graphic novelization of", "Adapted as graphic novel"),
    ("Radio adaptation of", "Adapted as radio program"),
    ("Choreographic adaptation of", "Adapted as choreography"),
    ("Television adaptation of", "Adapted as television program"),
    ("Analysis of", "Analysed in"),
    ("Augmentation of", "Augmented by"),
    ("Commentary on", "Commentary in"),
    ("Critique of", "Critiqued by"),
    ("Description of", "Described by"),
    ("Evaluation of", "Evaluated by"),
    ("Review of", "Reviewed by"),
    ("Abstracts for", "Abstracted in"),
    ("Cadenza composed for", "Cadenza"),
    ("Aggregates", "Aggregated by"),
    ("Script for radio program", "Radio script"),
    ("Screenplay for television program", "Television screenplay"),
    ("Prequel to", "Prequel"),
    ("Uncle or aunt", "Nephew or niece"),
    ("Grandparent", "Grandchild"),
    *((label, label) for label in _RARER_MUTUAL),
)

# Other wordings, with the reciprocal of each. Some are what is left without their entity words.
OTHER_WORDINGS = {
    "Product of a merger": "Component of merger",
    "Component of a merger": "Product of merger",
    "Product of a split": "Predecessor of split",
    "Predecessor of a split": "Product of split",
    "Founded": "Founder",
    "Founding": "Founder of",
    "Sponsored": "Sponsor",
    "Sponsoring": "Sponsor of",
    "Absorbed": "Absorbed by",
    "Absorbing": "Absorption of",
    "Source": "Derivative",
    "Descendant": "Progenitor",
    "Wife": "Spouse",
    "Husband": "Spouse",
    "Father": "Child",
    "Mother": "Child",
    "Son": "Parent",
    "Daughter": "Parent",
    "Brother": "Sibling",
    "Sister": "Sibling",
}

# Parts of a work, each with the word that leads to the whole: "Libretto", and "Libretto for".
COMPLEMENTS = {
    **dict.fromkeys(("addenda", "appendix", "errata", "guide", "supplement", "index"), "to"),
    **dict.fromkeys(("choreography", "concordance", "illustrations", "libretto"), "for"),
    **dict.fromkeys(("incidental music", "lyrics", "music", "screenplay"), "for"),
}

# Nouns that may end the name of a role, besides those with an ending such as "-er" or "-ist".
ROLE_WORDS = """
abstract agent architect body commemoration company defendant dj draftsman executive governed
government graduate host institution issue judge medium plaintiff praeses registrar subject
subseries summary
"""
# Words that have such an ending, and name no role.
NOT_ROLE_WORDS = """
after answer chapter character cover earlier gender later letter former order other number
particular prior quarter under variant event element content current recent subsequent movement
component equivalent instrument continent different present relevant important treatment
"""
# Words that show a label to be a phrase, and not the name of a role.
PHRASE_WORDS = "a an as at by for from in is of on or see the to with"

# A label may end in one of these, in parentheses, and its reciprocal keeps it.
LEVELS = ("work", "expression")

# The $4 codes for each label: RDA Registry properties, MARC relator codes, and GND's.
CODES_BY_LABEL = {
    "Absorbed by": "p50302 p60902",
    "Absorption of": "p50301 p60901",
    "Acquaintance": "beza",
    "Alternate identity": "pseu",
    "Artist": "art",
    "Assistant": "p50275",
    "Assistant to": "p50276",
    "Author": "aut aut1",
    "Based on": "vorl",
    "Broader affiliated body": "p50240",
    "Chief executive": "p50284 p60864",
    "Chief executive of": "p50286 p60865",
    "Co-worker": "p50277 p60859",
    "Colleague": "p50274 p60853 bezb",
    "Component of merger": "p50232 p60736",
    "Composer": "cmp kom1",
    "Descendants": "p50053 p50099",
    "Director of photography": "cng",
    "Employee": "p50026 p60629",
    "Employer": "p50096 p60679",
    "Enrolled student": "p50283 p60855",
    "Fellow student": "p50279 p60861",
    "Film director": "fmd",
    "Film producer": "fmp",
    "Founder": "p50007 p50020 p50029 p51106 p51107 p60694 grue",
    "Founder of": "p50017 p50062 p50112 p51104 p51105 p60687",
    "Friend": "p50280 p60854",
    "Graduate": "p50252 p60807",
    "Graduate of": "p50253 p60808",
    "Hierarchical subordinate": "p50010 p60681",
    "Hierarchical superior": "p50008 p60680",
    "Jointly held conference": "p50303 p60903",
    "Librettist": "lbt",
    "Local affiliate": "p50241",
    "Lyricist": "lyr",
    "Member": "p50030 p50056 p50231 p50433 p50435 p50436 p50437 p50438 p50445 p60697 mitg",
    "Member of": "p50095 p50230 p50233 p50439 p50440 p50441 p50442 p50443 p50444 p60648",
    "Mergee": "p50011 p60682",
    "Officer": "p50027 p60633",
    "Officer of": "p50234 p60737",
    "Owner": "own",
    "Partner": "p50278 p60860",
    "Predecessor": "p50012 p50421 p50422 p60683",
    "Predecessor of split": "p50229 p60733",
    "Product of merger": "p50013 p60684",
    "Product of split": "p50014 p60685",
    "Production company": "prn",
    "Progenitor": "p50055 p50372",
    "Prominent member": "p50060 p60362",
    "Prominent member of": "p50417 p60996",
    "Real identity": "nawi",
    "Relative": "bezf",
    "Screenwriter": "aus",
    "Sponsor": "p50015 p50021 p50028 p51096 p51097 p60676 spn",
    "Sponsor of": "p50009 p50063 p50371 p51098 p51099 p60688",
    "Student": "p50281 p60862",
    "Student at": "p50288 p60856",
    "Successor": "p50016 p50423 p50424 p60686",
    "Teacher": "p50282 p60863 tch",
    "Translator": "trl",
    "Trustee": "p50285 p60866",
    "Trustee of": "p50287 p60867",
}
