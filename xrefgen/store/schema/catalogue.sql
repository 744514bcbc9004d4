-- How the records stand to the library's catalogue. A stored index keeps these tables, so that an
-- update can work out what is used without reading every record and title again. Their keys are
-- not yet disambiguated. A change here needs a new CACHE_VERSION.
--
-- `copies` counts the records or tracings that give a row, so that an update can take some away.

CREATE TABLE IF NOT EXISTS catalogue_value (  -- a matching form or a number that some title has
    value TEXT PRIMARY KEY
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS authority_form (  -- one of those forms, as an authority record has it
    matching_form TEXT,
    kind TEXT,
    role TEXT,        -- 'heading', 'other form', 'variant', or 'traced' for a heading with no record
    key TEXT,         -- of the heading that it stands for
    vocabulary TEXT,
    traced_key TEXT,  -- of a variant, or else ''
    copies INTEGER,
    PRIMARY KEY (matching_form, kind, role, key, vocabulary, traced_key)
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS authority_number (  -- one of those numbers, and a record that has it
    number TEXT,
    organisation TEXT,
    kind TEXT,
    key TEXT,
    matching_form TEXT,  -- of the record's heading
    copies INTEGER,
    PRIMARY KEY (number, organisation, kind, key, matching_form)
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS broader_term (
    narrower TEXT,
    broader TEXT,
    copies INTEGER,
    PRIMARY KEY (narrower, broader)
) WITHOUT ROWID;

-- The rest are copies of work tables, and are filled in a stored index alone.

CREATE TABLE IF NOT EXISTS saved_usage (  -- `used_or_broader`, with the columns of `used_heading`
    key TEXT PRIMARY KEY,
    title_count INTEGER,                  -- 0 for a heading that is only above one in use
    form_to_search TEXT
) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS saved_catalogue_form (
    title_seq INTEGER,
    field INTEGER,
    is_whole INTEGER,
    kind TEXT,
    matching_form TEXT,
    vocabulary TEXT
);

CREATE TABLE IF NOT EXISTS saved_catalogue_number (
    title_seq INTEGER,
    field INTEGER,
    kind TEXT,
    number TEXT,
    organisation TEXT,
    text TEXT
);
