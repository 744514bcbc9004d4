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
"""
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
# A query; the texts that match it, best first; and what it is corrected to.
CASES = [
    ("clemens", ["Clemens, Samuel Langhorne, 1835-1910"], ""),
    ("samuel CLEM", ["Clemens, Samuel Langhorne, 1835-1910"], ""),
    ("clem samuel", [], ""),  # only the last word may be a start
    ("huckleberry", [FINN], ""),
    ("physicians india", ["Association of Physicians of India"], ""),
    ("Mark Twain", [TWAIN, "Mark Twain Club", FINN], ""),
    ("twain", [TWAIN, FINN, "Mark Twain Club"], ""),
    ("unions", ["Unions, Labor", "Labor unions"], ""),  # variants of one heading count once
    ("labor unions", ["Labor unions"], ""),
    ("mercury", MERCURY, ""),
    ("mercury (planet).", ["Mercury (Planet)"], ""),
    ("lodz", ["Łódź (Poland)"], ""),
    ("amour", ["L'amour fou"], ""),
    ("марк твен", ["Твен, Марк, 1835-1910"], ""),
    ("吐温", ["馬克吐温, 1835-1910"], ""),
    ("คดี", ["วรรณคดีไทย"], ""),
    ("茶", ["茶"], ""),
    ("te", ["Tea", "Tee", "Teak"], ""),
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
]
