-- What a worker makes of one batch. The same tables then collect the rows of all the batches.
-- No value is NULL, because sqlite3 binds None slowly.

CREATE TABLE work.record (
    record_seq INTEGER PRIMARY KEY,
    key TEXT,
    kind TEXT,
    matching_form TEXT,    -- its heading, NACO-normalised
    vocabulary TEXT,
    status TEXT,
    id TEXT,               -- 001
    number TEXT,           -- 001, normalised
    organisation TEXT,     -- 003
    agency TEXT,           -- 040 $a
    numbering TEXT,        -- tells it from another file's record with the same 001, or ''
    timestamp TEXT,        -- 005
    details TEXT,          -- encoded, or '' if the output will not show them
    language TEXT,         -- 040 $b, or '' for English
    content_hash INTEGER,  -- tells a record that is given again, where no 001 does
    text_hash INTEGER,     -- finds the headings that read the same
    fact_fields TEXT,      -- encoded: the fields that may tell it from a namesake
    notation TEXT,         -- of a concept
    untranslated_language TEXT,  -- of a concept's heading, if it is not that of the edition
    is_protected INTEGER,  -- it is of a living person, so some of those facts are private
    distinction TEXT DEFAULT '',  -- goes into its page's address, where its numbers are not enough
    is_superseded INTEGER DEFAULT 0  -- it is kept beside a later version
);

CREATE TABLE work.auxiliary_record (  -- a dialect's record of something other than a heading
    record_seq INTEGER PRIMARY KEY,
    content_hash INTEGER
);

-- A reference between a record's own heading and another. A complex reference has no other end:
-- each heading in it has a row of its own, of the type 'mention'. Neither has a kind.
CREATE TABLE work.reference (
    record_seq INTEGER,
    field INTEGER,      -- the position in the record of the field that makes it
    tag TEXT,
    outward INTEGER,    -- it runs from the record's own heading
    type TEXT,
    relation TEXT,
    details TEXT,       -- encoded
    hidden TEXT,        -- why it is not displayed, or ''
    traced_key TEXT,    -- the other heading, as it is traced
    kind TEXT,          -- of the other heading
    matching_form TEXT  -- of the other heading
);

CREATE TABLE work.other_form (  -- a record's heading in another script, or in its official form
    record_seq INTEGER,
    matching_form TEXT,
    other_kind TEXT             -- what else it may be, if its kind was only inferred
);

CREATE TABLE work.local_term (  -- a row of the library's own terms that changes a record's heading
    record_seq INTEGER,
    row_name TEXT,
    official TEXT,              -- the heading as it is recorded
    is_whole INTEGER,           -- the row names this heading, and not only a part of it
    PRIMARY KEY (record_seq, row_name)
) WITHOUT ROWID;

CREATE TABLE work.cited_number (  -- a $0 in a tracing
    record_seq INTEGER,
    field INTEGER,
    traced_key TEXT,
    number TEXT,
    organisation TEXT
);

CREATE TABLE work.record_number (  -- a number by which a record is known
    number TEXT,
    organisation TEXT,
    record_seq INTEGER,
    merged_id TEXT DEFAULT ''      -- if it took the number over: the 001 of the merged record
);

CREATE TABLE work.merged_record (  -- a record that was merged into another
    id TEXT,
    number TEXT,
    organisation TEXT,
    successor_number TEXT,
    successor_organisation TEXT,
    record_seq INTEGER             -- the record that says so
);

-- For `check` alone.

CREATE TABLE work.source_file (  -- where a run of consecutive records comes from
    first_seq INTEGER PRIMARY KEY,
    file TEXT,
    position INTEGER             -- of the first record, in its file
);

CREATE TABLE work.subfield_codes (  -- NACO compares the codes too; a lone $a has no row
    record_seq INTEGER,
    field INTEGER,                  -- -1 for the record's own heading
    codes TEXT,
    PRIMARY KEY (record_seq, field)
) WITHOUT ROWID;

CREATE TABLE work.record_dialect (  -- only for a dialect whose messages use its own tags
    record_seq INTEGER PRIMARY KEY,
    name TEXT
);

CREATE TABLE work.concept_record (  -- one that was made from a thesaurus
    record_seq INTEGER PRIMARY KEY,
    unit TEXT,                      -- what its position counts
    languages TEXT                  -- of its preferred labels, as JSON
);

CREATE TABLE work.unnamed_vocabulary (record_seq INTEGER PRIMARY KEY);  -- it is compared with all

CREATE TABLE work.parent_heading (  -- the author of a work, or the body above a unit
    record_seq INTEGER PRIMARY KEY,
    text TEXT,
    matching_form TEXT
);

CREATE TABLE work.fault (
    record_seq INTEGER, code TEXT, severity TEXT, tag TEXT, message TEXT, other_key TEXT, many TEXT
);

-- On their way into the tables of a stored index, which are filled in order. A batch's blocks
-- are in order already, and go straight to `given` where the index has it.

CREATE TABLE work.record_block (first_seq INTEGER PRIMARY KEY, records BLOB);
CREATE TABLE work.unsorted_record_hashes (json TEXT);  -- an array
CREATE TABLE work.unsorted_lookup_keys (json TEXT);    -- an array
CREATE TABLE work.unsorted_words (json TEXT);          -- an array of words
CREATE TABLE work.unsorted_access_point (id INTEGER, terms TEXT);
