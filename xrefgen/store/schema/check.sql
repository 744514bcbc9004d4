-- What `check` needs besides the linked records.

CREATE TABLE work.catalogue_heading (  -- a heading in a bibliographic record
    title_seq INTEGER,
    comparison_form TEXT,              -- as JSON: all that is compared
    text TEXT,
    tag TEXT,
    file TEXT,
    position INTEGER,
    id TEXT
);

CREATE TABLE work.record_without_heading (  -- where it is, since it may have no row in `record`
    record_seq INTEGER PRIMARY KEY,
    file TEXT,
    position INTEGER,
    id TEXT
);

CREATE TABLE work.missing_target (  -- a heading that ought to be established, and is not
    record_seq INTEGER,
    field INTEGER,
    tag TEXT,
    kind TEXT,
    traced_key TEXT,
    other_key TEXT,
    written_form TEXT               -- its matching form, without subfield boundaries
);

CREATE TABLE work.deleted_heading (id TEXT, kind TEXT, written_form TEXT);
-- A tracing that fits several namesakes is linked to none of them, and yet is not blind.
CREATE TABLE work.namesake_form (matching_form TEXT UNIQUE ON CONFLICT IGNORE);
CREATE TABLE work.hierarchy_link (broader TEXT, narrower TEXT, record_seq INTEGER, tag TEXT);
CREATE TABLE work.inner_term (key TEXT UNIQUE);  -- one with both a broader and a narrower term

-- The references whose targets ought to be established. A suppressed 5XX often traces a heading
-- that never was, and a 665 is prose.
CREATE VIEW work.needed_target AS
SELECT *, CASE
    WHEN is_linked THEN other_key NOT IN (SELECT key FROM record WHERE status = 'unestablished')
    ELSE matching_form IN namesake_form
END AS is_established
FROM resolved_reference
WHERE type IN ('see_also', 'mention') AND status <> 'deleted' AND matching_form <> ''
  AND hidden <> 'suppressed' AND tag NOT IN ('665', '880');
