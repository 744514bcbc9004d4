"""The plurals and small words of each language. The static site's search reads the same tables."""

from functools import cache
from typing import NamedTuple

SHORTEST_INFLECTED = 3  # letters
JOINED_ARTICLES = ("\N{ARABIC LETTER ALEF}\N{ARABIC LETTER LAM}",)  # written as part of the word


class WordForms(NamedTuple):
    """What a search forgives in a language. All is written without case or accents."""

    endings: tuple[tuple[str, str], ...]  # each singular ending, with a plural one
    small_words: frozenset[str]  # articles, prepositions, and the word for "&"

    def plurals_and_singulars(self, word: str) -> set[str]:
        """Return what may be a word's plural, and what may be its singular."""
        forms = {
            word.removesuffix(ending) + other
            for singular, plural in self.endings
            for ending, other in ((singular, plural), (plural, singular))
            if word.endswith(ending)
        }
        if len(word) < SHORTEST_INFLECTED or not word.isalpha():
            return set()
        return {form for form in forms if len(form) >= SHORTEST_INFLECTED}


def _language(endings: str, small_words: str) -> WordForms:
    """Read a row of the table, in which "y/ies" is a singular ending and its plural."""
    pairs = (pair.split("/") for pair in endings.split())
    return WordForms(
        endings=tuple((singular, plural) for singular, plural in pairs),
        small_words=frozenset(small_words.split()),
    )


# By MARC language code, as in 040 $b.
LANGUAGES = {
    "eng": _language(
        endings="""
            /s s/ses x/xes z/zes ch/ches sh/shes o/oes y/ies f/ves fe/ves man/men sis/ses ium/ia
            lum/la tum/ta rion/ria menon/mena lus/li gus/gi ctus/cti eus/ei ga/gae va/vae la/lae
            dex/dices trix/trices eau/eaux child/children foot/feet tooth/teeth goose/geese
            mouse/mice louse/lice person/people
        """,
        small_words="a an the and of in on at to for from by with about",
    ),
    "fre": _language(
        endings="/s au/aux eu/eux ou/oux al/aux ail/aux oeil/yeux",
        small_words="le la les l un une et de du des d a au aux en dans sur pour par avec chez",
    ),
    "ger": _language(
        endings="/e /en /er /s e/en el/eln er/ern in/innen is/isse um/en us/en a/en",
        small_words="""
            der die das des dem den ein eine einer eines und von vom in im an am auf aus bei fur
            mit nach uber zu zum zur
        """,
    ),
    "spa": _language(
        endings="/s l/les n/nes r/res d/des y/yes s/ses z/ces",
        small_words="el la los las un una y e de del a al en con para por sobre",
    ),
    "ita": _language(
        endings="""
            o/i e/i a/e ma/mi ta/ti co/chi go/ghi ca/che ga/ghe io/i cia/ce gia/ge uomo/uomini
        """,
        small_words="""
            il lo la i gli le l un uno una e ed di d del dell dello della dei degli delle a al all
            alla da dal dalla in nel nell nella con su sul sull sulla per
        """,
    ),
}


@cache
def word_forms(languages: frozenset[str]) -> WordForms:
    """Join the tables of some languages. One that has no table adds nothing."""
    tables = [LANGUAGES[language] for language in sorted(languages) if language in LANGUAGES]
    return WordForms(
        endings=tuple(dict.fromkeys(pair for table in tables for pair in table.endings)),
        small_words=frozenset().union(*(table.small_words for table in tables)),
    )
