"""The words that are too common, or have too many senses, to stand for one heading."""

from xrefgen.search.word_forms import LANGUAGES, word_forms


def word_set(text: str) -> frozenset[str]:
    """Return the words of a table that is written as text."""
    return frozenset(text.split())


SMALL_WORDS = word_forms(frozenset(LANGUAGES)).small_words | word_set("""
    are as be but he her his i if into is it its me my no not or our she such that their them then
    there these they this us was we what when where which who why will you your
""")

# Everyday English words, in the singular. The list is model-written. Other words, in any language,
# are known to be common by the number of headings that have them.
EVERYDAY_WORDS = word_set("""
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
    """Say whether a folded word, or its singular, is in the list."""
    return not EVERYDAY_WORDS.isdisjoint({word, *LANGUAGES["eng"].plurals_and_singulars(word)})
