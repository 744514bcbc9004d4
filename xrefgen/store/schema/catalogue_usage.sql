-- Which headings the library's catalogue uses. `title_seq` numbers a bibliographic record, and
-- `field` a heading in it.

CREATE TABLE work.title_version (  -- a bibliographic record, or the deletion of one
    title_seq INTEGER PRIMARY KEY,
    number TEXT,                   -- 001, normalised; or else a digest of the record
    organisation TEXT,             -- 003
    agency TEXT,                   -- 040 $a
    timestamp TEXT,                -- 005
    oai_identifier TEXT,           -- under which it was harvested, or ''
    is_deleted INTEGER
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
