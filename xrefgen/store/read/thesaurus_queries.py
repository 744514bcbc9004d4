"""For `check`: what a thesaurus's hierarchy and translations have too much or too little of."""

from collections.abc import Iterator

from xrefgen.filing.keys import Key
from xrefgen.store.connection import Database, has_rows, select_column, select_rows, select_value
from xrefgen.store.read.check_queries import Tracing

_MOST_ANCESTORS = 1000
_CONCEPTS = "concept_record CROSS JOIN record USING (record_seq) WHERE status = 'established'"


class ThesaurusQueries:
    def __init__(self, db: Database) -> None:
        self._db = db
        if has_rows(db, "concept_record"):
            db.executescript(f"""
                INSERT INTO concept_link (broader, narrower, record_seq, is_plain)
                SELECT other_key, own_key, record_seq, details = '' FROM displayed_reference
                WHERE relation = 'narrower' AND record_seq IN (SELECT record_seq FROM {_CONCEPTS})
                  AND other_key NOT IN (SELECT key FROM record WHERE status = 'node');
                CREATE INDEX work.concept_link_narrower ON concept_link (narrower);
            """)

    def is_distant_ancestor(self, ancestor: Key, term: Key) -> bool:
        """Say whether a term is under another by way of a third."""
        query = f"""
            WITH RECURSIVE above (key) AS (
                SELECT broader FROM concept_link WHERE narrower = :term AND broader <> :ancestor
                UNION
                SELECT broader FROM above JOIN concept_link ON narrower = key WHERE key <> :term
                LIMIT {_MOST_ANCESTORS}
            )
            SELECT 1 FROM above WHERE key = :ancestor
        """
        return bool(select_value(self._db, query, {"term": term, "ancestor": ancestor}))

    def several_broader_terms(self) -> Iterator[Tracing]:
        """List the broader terms of the terms that have several. A part or instance may repeat."""
        query = """
            SELECT record_seq, 'BT' AS tag, broader AS key, narrower AS own_key FROM concept_link
            WHERE is_plain
              AND narrower IN (SELECT narrower FROM concept_link GROUP BY 1 HAVING count(*) > 1)
        """
        return select_rows(self._db, Tracing, query)

    def related_terms(self) -> Iterator[Tracing]:
        query = """
            SELECT record_seq, tag, other_key AS key, own_key FROM displayed_reference
            WHERE type = 'see_also' AND relation = '' AND kind <> '' AND details = ''
              AND own_key IN (SELECT narrower FROM concept_link)
        """
        return select_rows(self._db, Tracing, query)

    def count_by_vocabulary(self) -> dict[str, int]:
        if not has_rows(self._db, "concept_record"):
            return {}
        return dict(self._db.execute(f"SELECT vocabulary, count(*) FROM {_CONCEPTS} GROUP BY 1"))

    def outside_hierarchy(self, vocabulary: str) -> list[int]:
        query = f"""
            SELECT record_seq FROM {_CONCEPTS} AND vocabulary = ? AND key NOT IN (
                SELECT broader FROM hierarchy_reference
                UNION SELECT narrower FROM hierarchy_reference
            )
        """
        return list(select_column(self._db, query, (vocabulary,)))

    def with_related_terms(self) -> set[int]:
        query = "SELECT record_seq FROM reference WHERE type = 'see_also' AND relation = ''"
        return set(select_column(self._db, query))

    def count_by_language(self, vocabulary: str) -> dict[str, int]:
        query = f"""
            SELECT value, count(*)
            FROM (SELECT languages FROM {_CONCEPTS} AND vocabulary = ?), json_each(languages)
            GROUP BY value
        """
        return dict(self._db.execute(query, (vocabulary,)))

    def without_language(self, vocabulary: str, language: str) -> Iterator[int]:
        query = f"""
            SELECT record_seq FROM {_CONCEPTS} AND vocabulary = ?
              AND ? NOT IN (SELECT value FROM json_each(languages))
        """
        return select_column(self._db, query, (vocabulary, language))
