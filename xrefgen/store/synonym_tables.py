"""Compare each variant with every heading and every other variant, in temporary tables."""

from collections.abc import Iterable, Iterator, Mapping

from msgspec import Struct, json

from xrefgen.search.synonym_rules import HEADINGS_WITH_A_COMMON_WORD, LeftOut
from xrefgen.store.connection import insert_rows, scratch_database
from xrefgen.store.schema import create_tables

# The roles of a heading's forms
RECORDED = "recorded"
OFFICIAL = "official"  # what a local term replaced, and the catalogue may still have
UNDATED = "undated"  # searched for only if no other heading has the form
OTHER = "other"  # never searched for

_JUDGE_FORMS = f"""
    INSERT INTO judged_form (form, heading, reason)
    SELECT form, heading, CASE
        WHEN EXISTS (
            SELECT * FROM heading_form established
            WHERE established.form = variant.form
              AND (established.role = '{RECORDED}'
                   OR established.heading NOT IN (variant.heading, variant.last_heading))
        ) THEN :heading
        WHEN heading <> last_heading THEN :ambiguous
        WHEN (SELECT headings FROM heading_word WHERE word = only_word) >= :many THEN :common_word
        ELSE ''
    END
    FROM (
        SELECT form, min(heading) AS heading, max(heading) AS last_heading,
               max(only_word) AS only_word
        FROM variant_form GROUP BY form HAVING max(is_wanted)
    ) variant
"""

# A reference is left out if none of its forms is kept.
_COUNT_LEFT_OUT = """
    SELECT reason, count(*) FROM (
        SELECT max(CASE WHEN text = variant THEN reason END) AS reason
        FROM variant_form JOIN judged_form USING (form)
        WHERE is_wanted
        GROUP BY variant, variant_form.heading HAVING min(reason) <> ''
    )
    GROUP BY reason
"""

_SELECT_SYNONYMS = f"""
    SELECT
        (SELECT json_group_array(text) FROM variant_form
         WHERE form = judged.form AND is_wanted),
        (SELECT json_group_array(variant) FROM variant_form
         WHERE form = judged.form AND is_wanted),
        (SELECT json_group_array(text) FROM heading_form own
         WHERE heading = judged.heading AND text <> '' AND (role <> '{UNDATED}' OR NOT EXISTS (
             SELECT * FROM heading_form other
             WHERE other.form = own.form AND other.heading <> own.heading
         )))
    FROM judged_form judged WHERE reason = '' ORDER BY form
"""


class HeadingForm(Struct, frozen=True, kw_only=True):
    form: str
    heading: str
    role: str
    text: str


class VariantForm(Struct, frozen=True, kw_only=True):
    form: str
    heading: str
    text: str
    variant: str
    only_word: str
    is_wanted: bool


class Synonym(Struct, frozen=True, kw_only=True):
    """The spellings of what a reader types, and the forms of the heading that they lead to."""

    variants: list[str]
    headings: list[str]
    recorded: list[str]  # the variants as they are traced, which a lagging catalogue still has


class SynonymTables:
    """The forms of a file's headings and variants. Add them all, then `judge`, and then read."""

    def __init__(self) -> None:
        self._db = scratch_database()
        create_tables(self._db, "synonyms")

    def close(self) -> None:
        self._db.close()

    def add_headings(self, forms: Iterable[HeadingForm], word_counts: Mapping[str, int]) -> None:
        insert_rows(self._db, "heading_form", forms)
        statement = """
            INSERT INTO heading_word (word, headings) VALUES (?, ?)
            ON CONFLICT (word) DO UPDATE SET headings = headings + excluded.headings
        """
        self._db.executemany(statement, sorted(word_counts.items()))

    def add_variants(self, forms: Iterable[VariantForm]) -> None:
        insert_rows(self._db, "variant_form", forms)

    def judge(self) -> dict[str, int]:
        """Decide which forms are kept, and count the references that are left out, by reason."""
        self._db.executescript("""
            CREATE INDEX heading_form_form ON heading_form (form);
            CREATE INDEX heading_form_heading ON heading_form (heading);
            CREATE INDEX variant_form_form ON variant_form (form);
        """)
        parameters = {
            "heading": LeftOut.HEADING.value,
            "ambiguous": LeftOut.AMBIGUOUS.value,
            "common_word": LeftOut.COMMON_WORD.value,
            "many": HEADINGS_WITH_A_COMMON_WORD,
        }
        self._db.execute(_JUDGE_FORMS, parameters)
        return dict(self._db.execute(_COUNT_LEFT_OUT))

    def synonyms(self) -> Iterator[Synonym]:
        for variants, recorded, headings in self._db.execute(_SELECT_SYNONYMS):
            yield Synonym(
                variants=sorted(json.decode(variants)),
                headings=sorted(json.decode(headings)),
                recorded=sorted(json.decode(recorded)),
            )
