"""One table of cases, for the store's search and for the static site's."""

RECORDS = """
001 1
100 1# $a Twain, Mark, $d 1835-1910
400 1# $a Твен, Марк, $d 1835-1910
400 0# $a 馬克吐温, $d 1835-1910
400 1# $w nnna $a Suppressed, Sam
500 1# $w nnnc $a Clemens, Samuel Langhorne, $d 1835-1910
663 ## $a For other works, search also under $b Clemens, Samuel Langhorne, 1835-1910, $b Snodgrass, Quintus

100 1# $a Twain, Mark, $d 1835-1910. $t Adventures of Huckleberry Finn

110 2# $a Mark Twain Club

110 2# $a Association of Physicians of India

150 ## $a Labor unions
450 ## $a Trade-unions
450 ## $a Unions, Labor
450 ## $a Unions, Trade

150 ## $a Mercury

151 ## $a Mercury (Planet)

150 ## $a Mercury mines

150 ## $a Mercuryite

150 ## $a Fulminate of mercury

150 ## $a Old mercuryware

130 #0 $a L'amour fou

151 ## $a Łódź (Poland)

150 ## $a Rock AND roll NEAR "home"

150 ## $a วรรณคดีไทย

150 ## $a Tea
880 ## $6 150-01 $a 茶
750 #7 $a Tisane noire $2 rameau

150 ## $a Tee

150 ## $a Teak

150 ## $a +++

150 ## $a Ferries

150 ## $a Ferry terminals

150 ## $a Windmill

151 ## $a Ostria $x Geology

110 2# $a Pell & Mell (Firm)

110 2# $a V.W.X. Guild

110 2# $a KLMN Trust

100 1# $a Rudkin, B. D. F. $q (Basil Dunstan Frank), $d 1901-1977

100 1# $a Oakes, Gerda Ulla

100 1# $a Oakes, W.

100 1# $a Ives, R. T.

100 1# $a Böhler, Günther

100 1# $a Kuehne, Jo

100 1# $a Van Der Zee, Piet

150 ## $a Sheepdogs

150 ## $a Tide pools

150 ## $a Weirs[Salmon farms]

130 #0 $a 40,000 lanterns

130 #0 $a Zagora

100 0# $a 陳國華

100 1# $a 박 서준

100 1# $a タナカ

151 ## $a القرية الخضراء

150 ## $a Rat

150 ## $a Rates

150 ## $a Pate

150 ## $a Pâté

LDR 00000sz##a2200000n##4500
001 w1
150 ## $a Water clocks
682 ## $i Replaced by $a Windmill $i and $a Tide pools

LDR 00000dz##a2200000n##4500
001 w2
010 ## $a sh 99000002
150 ## $a Bog lore

LDR 00000dz##a2200000n##4500
001 w3
150 ## $a Sheep herding dogs
682 ## $i Replaced by $a Sheepdogs

001 2077
003 XX
010 ## $a n  79000123 $z n  50000007
024 7# $a 0000000400001111 $2 isni
024 7# $a http://www.wikidata.org/entity/Q987654 $2 uri
035 ## $a (OCoLC)fst00004321
024 7# $a 8765 $2 fast
035 ## $a loc-55
035 ## $z (XX)gone9
053 #0 $a PR6001.Y45
053 #0 $a QK710 $b QK899 $c Botany
083 04 $a 581.75
100 1# $a Yarrow, Ines

130 #0 $a 2077

150 ## $a Eclipse of 2077
"""
# Each of these is an index of its own: its 040 $b, a heading, and a query that matches it.
IN_OTHER_LANGUAGES = [
    ("fre", "Chevaux de trait", "le cheval de trait"),
    ("fre", "Eaux $x Épuration", "l'épuration des eaux"),
    ("ger", "Kinderbuch", "die kinderbücher"),
    ("ger", "Lehrerin", "lehrerinnen"),
    ("spa", "Peces $x Migración", "migraciones del pez"),
    ("ita", "Biblioteche pubbliche", "la biblioteca pubblica"),
]
TWAIN = "Twain, Mark, 1835-1910"
FINN = f"{TWAIN}. Adventures of Huckleberry Finn"
MERCURY = [
    "Mercury",
    "Mercury (Planet)",
    "Mercury mines",
    "Mercuryite",
    "Fulminate of mercury",
    "Old mercuryware",
]
YARROW = "Yarrow, Ines"
NUMBERS_OF_YARROW = [
    "(XX)2077",
    "n79000123",
    "N 79-123",
    "n  79000123 //r85",
    "(DLC)n##79000123#",
    "http://id.loc.gov/authorities/names/n79000123.html",
    "n50-7",
    "0000 0004 0000 1111",
    "https://isni.org/isni/0000000400001111",
    "Q987654",
    "https://www.wikidata.org/wiki/Q987654",
    "http://id.worldcat.org/fast/4321",
    "8765",
    "loc-55",
    "gone9",
    "PR6001.Y45",
    "pr 6001 .y45",
    "QK710-QK899",
    "QK710",
    "581.75",
]
# A query; the texts that match it, best first; and what it is corrected to.
CASES = [
    ("clemens", ["Clemens, Samuel Langhorne, 1835-1910"], ""),
    ("samuel CLEM", ["Clemens, Samuel Langhorne, 1835-1910"], ""),
    ("clem samuel", [], ""),  # only the last word may be a start
    ("huckleberry", [FINN], ""),
    ("physicians india", ["Association of Physicians of India"], ""),
    ("Mark Twain", [TWAIN, "Mark Twain Club", FINN], ""),
    ("twain", [TWAIN, FINN, "Mark Twain Club"], ""),
    ("unions", ["Unions, Labor"], ""),  # a heading is listed once, here under its best variant
    ("labor unions", ["Labor unions"], ""),
    ("mercury", MERCURY, ""),
    ("mercury (planet).", ["Mercury (Planet)"], ""),
    ("lodz", ["Łódź (Poland)"], ""),
    ("amour", ["L'amour fou"], ""),
    ("марк твен", ["Твен, Марк, 1835-1910"], ""),
    ("吐温", ["馬克吐温, 1835-1910"], ""),
    ("คดี", ["วรรณคดีไทย"], ""),
    ("茶", ["茶"], ""),
    ("te", ["Tea", "Teak", "Tee", "Ferry terminals"], ""),
    ("suppressed", [], ""),
    ("twian", [TWAIN, FINN, "Mark Twain Club"], "twain"),
    ("hucklebery finn", [FINN], "huckleberry finn"),
    ("india physiciians", ["Association of Physicians of India"], "india physicians"),
    ("snodgrasz", ["Snodgrass, Quintus"], "snodgrass"),
    ("teak", ["Teak"], ""),  # no slip is looked for while something matches
    ("tex", [], ""),  # nor in a short word
    ("twian makr", [], ""),  # nor two
    ('"home" NEAR roll AND', ['Rock AND roll NEAR "home"'], ""),
    ("tea OR tee", [], ""),
    ("-teak* ^", ["Teak"], ""),
    ("+++", ["+++"], ""),
    ('"*', [], ""),
    ("ferry", ["Ferries", "Ferry terminals"], ""),  # the whole heading, in either number
    ("ferries", ["Ferries", "Ferry terminals"], ""),
    ("windmills", ["Windmill"], ""),
    ("rats", ["Rat"], ""),
    ("the ferry term", ["Ferry terminals"], ""),
    ("geology of ostria", ["Ostria--Geology"], ""),
    ("pell and mell", ["Pell & Mell (Firm)"], ""),
    ("vwx guild", ["V.W.X. Guild"], ""),
    ("k.l.m.n. trust", ["KLMN Trust"], ""),
    ("BDF Rudkin", ["Rudkin, B. D. F. (Basil Dunstan Frank), 1901-1977"], ""),
    ("bernard rudkin", [], ""),  # the fuller form says what B. stands for
    ("g.u. oakes", ["Oakes, Gerda Ulla"], ""),
    ("walter oakes", ["Oakes, W."], ""),
    ("tom ives", [], ""),  # T. is not the first initial
    ("guenther boehler", ["Böhler, Günther"], ""),
    ("kühne", ["Kuehne, Jo"], ""),
    ("vanderzee", ["Van Der Zee, Piet"], ""),
    ("sheep dog", ["Sheepdogs"], ""),
    ("tidepool", ["Tide pools"], ""),
    ("salmon", ["Weirs[Salmon farms]"], ""),
    ("40000 lanterns", ["40,000 lanterns"], ""),
    ("zaegora", ["Zagora"], "zagora"),  # it has no "ä", so this is a typo
    ("陈国华", ["陳國華"], ""),
    ("박서준", ["박 서준"], ""),
    ("たなか", ["タナカ"], ""),
    ("قریه خضراء", ["القرية الخضراء"], ""),
    ("pâté.", ["Pâté", "Pate"], ""),
    ("water clocks", ["Water clocks"], ""),  # a withdrawn heading
    ("clocks wat", ["Water clocks"], ""),
    ("water clock", ["Water clocks"], ""),
    ("bog lore", ["Bog lore"], ""),  # one that nothing replaced
    ("herdign", ["Sheep herding dogs"], "herding"),
    ("w1", ["Tide pools", "Windmill"], ""),  # a retired number
    ("w2", ["Bog lore"], ""),
    ("sh99-2", ["Bog lore"], ""),
    ("2077", ["2077", YARROW, "Eclipse of 2077"], ""),  # only the very heading is before a number
    *[(number, [YARROW], "") for number in NUMBERS_OF_YARROW],
    ("(YY)2077", [], ""),  # another agency's number
    ("https://viaf.org/viaf/2077", [], ""),
    ("58175", [], ""),
]
