"""The tables of words for search: plurals, small and everyday words, and variants of letters."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

SHORTEST_INFLECTED = 3  # letters
JOINED_ARTICLES = ("\N{ARABIC LETTER ALEF}\N{ARABIC LETTER LAM}",)  # written as part of the word


class WordForms(NamedTuple):
    """What a search forgives in a language. All is written without case or accents."""

    endings: tuple[tuple[str, str], ...]  # each singular ending, with a plural one
    small_words: frozenset[str]  # articles, prepositions, and the word for "&"

    def plurals_and_singulars(self, word: str) -> set[str]:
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


_HIRAGANA = range(0x3041, 0x3097)
_TO_KATAKANA = 0x60
HAN_CHARACTERS = (range(0x3400, 0xA000), range(0x20000, 0x32400))

# These apply to a letter that has lost its case and its marks.
LETTER_VARIANTS = {
    **{chr(hiragana + _TO_KATAKANA): chr(hiragana) for hiragana in _HIRAGANA},
    "\N{ARABIC LETTER FARSI YEH}": "\N{ARABIC LETTER YEH}",
    "\N{ARABIC LETTER ALEF MAKSURA}": "\N{ARABIC LETTER YEH}",
    "\N{ARABIC LETTER KEHEH}": "\N{ARABIC LETTER KAF}",
    "\N{ARABIC LETTER TEH MARBUTA}": "\N{ARABIC LETTER HEH}",
    "\N{ARABIC LETTER AE}": "\N{ARABIC LETTER HEH}",
    "\N{ARABIC LETTER HEH GOAL}": "\N{ARABIC LETTER HEH}",
    "\N{ARABIC LETTER ALEF WASLA}": "\N{ARABIC LETTER ALEF}",
    "\N{ARABIC TATWEEL}": "",
    **{chr(ord("\N{ARABIC-INDIC DIGIT ZERO}") + n): str(n) for n in range(10)},
    **{chr(ord("\N{EXTENDED ARABIC-INDIC DIGIT ZERO}") + n): str(n) for n in range(10)},
}

# How people who lack a letter on their keyboard spell it.
SPELLED_OUT = {"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"}


def usual_letter(letter: str) -> str:
    """Return the one form in which a letter is searched. For Chinese it is the simplified one."""
    if len(letter) == 1 and any(ord(letter) in block for block in HAN_CHARACTERS):
        return _simplifier()(letter)
    return LETTER_VARIANTS.get(letter, letter)


@cache
def _simplifier() -> Callable[[str], str]:
    from opencc import OpenCC

    convert = OpenCC("t2s").convert

    def simplify(character: str) -> str:
        return str(convert(convert(character)))  # a few simplified forms have a simpler one

    return simplify


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


SMALL_WORDS = word_forms(frozenset(LANGUAGES)).small_words | word_set("""
    are as be but he her his i if into is it its me my no not or our she such that their them then
    there these they this us was we what when where which who why will you your
""")

# Everyday English words, in the singular. The list is model-written. Other words, in any language,
# are known to be common by the number of headings that have them.
_EVERYDAY_WORDS = word_set("""
    account action address affair agency animal answer area article association back balance ball
    band bank base bear bill bird black block blue board body bond book branch bridge brown building
    business call capital card care case cell center centre chair change character charge check
    child church circle city class club code collection college color colour commission committee
    community company conference congress control council country course court cover culture current
    dance data date death department design development draft dream drive earth east education
    effect element energy essay event face fact fall family field figure file film fire first fish
    food foot force form foundation free friend front game girl gold good government great green
    ground group growth guide hand head health heart help history home hope house human idea image
    industry information institute interest issue journal king labor labour land language last
    leader learning letter level library life light line list literature little live long love
    machine major management manual mark market master match material matter measure media meeting
    member memory method mind minor model money mother movement museum music name nation national
    nature network news night north note novel number object office open order organization paper
    park part party people period person picture piece place plan plant play poem point pole policy
    position post power practice press price print problem process product program programme project
    property public question race range rate reading record relation report research review right
    ring rock role room rule scale school science score season selection sense series service show
    sign site society song sound source south space spirit spring stage standard star state station
    stock stone story street structure student study style subject survey system table tale term
    test text theory thing time title town trade train travel tree trust type union unit university
    value view voice water wave west white wind woman wood word work world writing year young youth
""")


def is_everyday_word(word: str) -> bool:
    return not _EVERYDAY_WORDS.isdisjoint({word, *LANGUAGES["eng"].plurals_and_singulars(word)})
