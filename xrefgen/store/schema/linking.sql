-- What the rows of all the batches pass through on their way to becoming entries.

CREATE TABLE work.superseded (    -- a version of a record that lost to another
    record_seq INTEGER PRIMARY KEY,
    is_kept INTEGER DEFAULT 0     -- a stored index needs it for its heading or its address
);

CREATE TABLE work.renumbered (    -- a new version that belongs to another numbering than it said
    record_seq INTEGER PRIMARY KEY,
    numbering TEXT
);

CREATE TABLE work.former_address (  -- an earlier version whose page had another address
    id TEXT,
    number TEXT,
    organisation TEXT,
    page_digest TEXT,
    record_seq INTEGER              -- the current version
);

CREATE TABLE work.shared_address (  -- the address that several records with one 001 would have
    id TEXT,
    organisation TEXT,
    record_seq INTEGER              -- one of them
);

CREATE TABLE work.same_text (  -- an established record whose heading another may have too
    record_seq INTEGER PRIMARY KEY,
    text_hash INTEGER
);

CREATE TABLE work.namesake (   -- one of several persons or families with one heading
    key TEXT PRIMARY KEY,
    shared_key TEXT            -- the key that they would all have
) WITHOUT ROWID;

CREATE TABLE work.disambiguated (old_key TEXT PRIMARY KEY, new_key TEXT) WITHOUT ROWID;

CREATE TABLE work.link (  -- the heading that a reference means
    reference_id INTEGER PRIMARY KEY,
    key TEXT
);

CREATE TABLE work.unlinked_reference (
    reference_id INTEGER,
    traced_key TEXT,
    kind TEXT,
    vocabulary TEXT,
    matching_form TEXT
);

CREATE TABLE work.stated_see_also (  -- what the records themselves say, displayed or hidden
    source TEXT,
    target TEXT,
    PRIMARY KEY (source, target)
) WITHOUT ROWID;

-- Each reference with its record, and with its other end as it was linked.
CREATE VIEW work.resolved_reference AS
SELECT ref.rowid AS reference_id, ref.record_seq, ref.field, ref.tag, ref.outward, ref.type,
       ref.relation, ref.details, ref.hidden, ref.kind, ref.matching_form, ref.traced_key,
       record.vocabulary, record.status, record.language,
       link.key IS NOT NULL AS is_linked,
       record.key AS own_key,
       coalesce(link.key, ref.traced_key) AS other_key,
       CASE WHEN ref.outward THEN record.key ELSE coalesce(link.key, ref.traced_key) END AS source,
       CASE WHEN ref.outward THEN coalesce(link.key, ref.traced_key) ELSE record.key END AS target
FROM reference ref
CROSS JOIN record ON record.record_seq = ref.record_seq
LEFT JOIN link ON link.reference_id = ref.rowid;

CREATE VIEW work.displayed_reference AS
SELECT * FROM resolved_reference WHERE hidden = '' AND status <> 'deleted' AND own_key <> other_key;

-- The headings that a complex reference names, where they lead to a record.
CREATE VIEW work.linked_mention AS
SELECT ref.record_seq, ref.field, ref.hidden, link.key
FROM reference ref JOIN link ON link.reference_id = ref.rowid
WHERE ref.kind = '';

CREATE VIEW work.hierarchy_reference AS
SELECT record_seq, tag, hidden,
       CASE relation WHEN 'narrower' THEN other_key ELSE own_key END AS broader,
       CASE relation WHEN 'narrower' THEN own_key ELSE other_key END AS narrower
FROM resolved_reference
WHERE type = 'see_also' AND relation IN ('narrower', 'broader') AND status <> 'deleted';
