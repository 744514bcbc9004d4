-- The tables of a work database, besides those of batch.sql. None is kept in an index.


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

CREATE TABLE work.traced_broader (  -- a broader term of such a record
    record_seq INTEGER,
    reference_id INTEGER,
    PRIMARY KEY (record_seq, reference_id)
) WITHOUT ROWID;

-- One of several persons or concepts with one heading.
CREATE TABLE work.namesake (key TEXT PRIMARY KEY) WITHOUT ROWID;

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
    is_plain INTEGER,  -- it only calls them related, so it cannot stand for the hierarchy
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


-- Which headings the library's catalogue uses. `title_seq` numbers a bibliographic record, and
-- `field` a heading in it.

CREATE TABLE work.title_version (  -- a bibliographic record, or the deletion of one
    title_seq INTEGER PRIMARY KEY,
    number TEXT,                   -- 001, normalised; or else a digest of the record
    organisation TEXT,             -- 003
    agency TEXT,                   -- 040 $a
    timestamp TEXT,                -- 005
    oai_identifier TEXT,           -- under which it was harvested, or ''
    is_deleted INTEGER,
    is_hidden INTEGER              -- from readers, and so taken for deleted
);
CREATE TABLE work.superseded_title (title_seq INTEGER PRIMARY KEY);

CREATE TABLE work.catalogue_form (  -- a form in which a heading in a title may be established
    title_seq INTEGER,
    field INTEGER,
    is_whole INTEGER,               -- all of the heading, and not a part that it implies
    kind TEXT,
    matching_form TEXT,
    vocabulary TEXT                 -- the one that its field names, or ''
);

CREATE TABLE work.catalogue_number (  -- a $0 in a title
    title_seq INTEGER,
    field INTEGER,
    kind TEXT,
    number TEXT,
    organisation TEXT,
    text TEXT  -- the heading that it is in
);

CREATE TABLE work.record_in_catalogue (  -- a heading or variant that a title has, in any version of a record
    record_seq INTEGER,
    key TEXT,
    kind TEXT,
    matching_form TEXT,
    vocabulary TEXT,
    number TEXT,
    organisation TEXT
);

CREATE TABLE work.variant_use (  -- a heading in a title that is only a see tracing of some records
    title_seq INTEGER,
    field INTEGER,
    matching_form TEXT,
    key TEXT,                    -- of one of those records
    traced_key TEXT,
    records INTEGER              -- how many they are
);

CREATE TABLE work.heading_use (
    title_seq INTEGER,
    field INTEGER,
    key TEXT,
    matching_form TEXT,  -- by which it was found, or '' if by its $0 or without a record
    other_text TEXT      -- the form that the title has; '' for the heading itself, NULL if unknown
);
CREATE TABLE work.used_heading (
    key TEXT PRIMARY KEY,
    title_count INTEGER,
    form_to_search TEXT DEFAULT ''  -- what the titles have, if none has the heading itself
) WITHOUT ROWID;
CREATE TABLE work.used_or_broader (key TEXT PRIMARY KEY) WITHOUT ROWID;  -- used, or above one that is


-- What the index of a collection needs besides.

CREATE TABLE work.shown_title (
    title_seq INTEGER PRIMARY KEY,
    id TEXT,
    system_id TEXT,
    text TEXT,
    date TEXT,
    call_number TEXT,
    filing_form TEXT
);

CREATE TABLE work.title_heading (  -- a heading as a title has it
    title_seq INTEGER,
    field INTEGER,
    role TEXT,                     -- 'by' or 'about', or '' if it is outside the structure
    is_author INTEGER,
    kind TEXT,
    vocabulary TEXT,
    parts TEXT                     -- as JSON
);

CREATE TABLE work.unplaced_heading (  -- the same, where no record was found for all of it
    title_seq INTEGER,
    role TEXT,
    is_author INTEGER,
    kind TEXT,
    vocabulary TEXT,
    start_key TEXT,                -- of the record that has its first subfields, or ''
    parts TEXT,                    -- as JSON: the others
    form TEXT,                     -- the same for all that read alike
    written_form TEXT
);
CREATE TABLE work.same_words (written_form TEXT, key TEXT, is_used INTEGER);  -- a record's heading
CREATE TABLE work.placed_title (key TEXT, role TEXT, is_author INTEGER, title_seq INTEGER);
CREATE TABLE work.title_list (key TEXT PRIMARY KEY, titles INTEGER, items TEXT);  -- encoded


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
    matching_form TEXT
);

CREATE TABLE work.same_form (record_seq INTEGER PRIMARY KEY, text_hash INTEGER);  -- by NACO
CREATE TABLE work.deleted_heading (id TEXT, kind TEXT, written_form TEXT);
-- A tracing that fits several namesakes is linked to none of them, and yet is not blind.
CREATE TABLE work.namesake_form (matching_form TEXT UNIQUE ON CONFLICT IGNORE);
CREATE TABLE work.hierarchy_link (broader TEXT, narrower TEXT, record_seq INTEGER, tag TEXT);
CREATE TABLE work.concept_link (broader TEXT, narrower TEXT, record_seq INTEGER, is_plain INTEGER);
CREATE TABLE work.inner_term (key TEXT UNIQUE);  -- one with both a broader and a narrower term

-- The established records, with the vocabulary in which NACO compares each.
CREATE VIEW work.compared_record AS
SELECT record_seq, id, key, kind, matching_form, language,
       CASE WHEN record_seq IN unnamed_vocabulary THEN '' ELSE vocabulary END AS vocabulary
FROM record WHERE status = 'established';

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


-- What each side needs while `changes` compares the two.

CREATE TABLE work.live_record (  -- a record that is not deleted
    record_seq INTEGER PRIMARY KEY,
    key TEXT,
    number TEXT,                 -- its 001, normalised
    organisation TEXT,
    numbering TEXT,
    kind_and_form TEXT,          -- its kind and its matching form
    digest TEXT,                 -- its details and its displayed references, to be compared whole
    is_listed INTEGER DEFAULT 1, -- its index has no catalogue, or keeps it for the one that it has
    is_used INTEGER DEFAULT 1    -- and not only as a term above one that is used
);

CREATE TABLE work.record_pair (new_seq INTEGER PRIMARY KEY, old_seq INTEGER UNIQUE);

CREATE TABLE work.changed_record (
    key TEXT,
    old_seq INTEGER,  -- NULL for a new record
    new_seq INTEGER   -- NULL for a deleted one
);


-- How the records of two stored indexes are compared.

CREATE TABLE work.record_digest (  -- a record of one index, in a block that the other lacks
    digest INTEGER,                -- of its leader and fields
    old_seq INTEGER,               -- 0 for a record of the new index
    new_seq INTEGER                -- 0 for a record of the old one
);

CREATE TABLE work.same_content (   -- all the rows with one digest
    old_seq INTEGER,               -- one of those in the old index, or 0
    new_seq INTEGER,
    is_pair INTEGER                -- each index has just one
);


-- What an update of a stored index needs.

CREATE TABLE work.repeated_record (  -- a new record that is the same as a stored one
    record_seq INTEGER PRIMARY KEY,
    stored_seq INTEGER,
    file_if_no_003 TEXT              -- the file that gave it, or '' if it has a 003
);

CREATE TABLE work.moved_record (     -- a stored record that takes the place of its repeat
    stored_seq INTEGER PRIMARY KEY,
    record_seq INTEGER
);

-- Consecutive records that move equally far, or that stay. An export keeps its order, so these are
-- few, and stay in memory while every hash is looked up. `moved_record` would not.
CREATE TABLE work.moved_run (first_seq INTEGER PRIMARY KEY, distance INTEGER);

CREATE TABLE work.moved_block (n INTEGER PRIMARY KEY);  -- of `given`, if all its records move

CREATE TABLE work.renumbered_hash (value INTEGER PRIMARY KEY);
CREATE TABLE work.changed_or_replaced_record (record_seq INTEGER PRIMARY KEY);

CREATE TABLE work.changed_value (    -- a form or number of the catalogue that has a new meaning
    value TEXT PRIMARY KEY
) WITHOUT ROWID;
CREATE TABLE work.recounted_heading (key TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE work.recounted_title (title_seq INTEGER PRIMARY KEY);
