-- What every output reads. A change here needs a new CACHE_VERSION in xref/stored_index.py.

CREATE TABLE entry (        -- a heading, with the references from it
    number INTEGER PRIMARY KEY,
    key TEXT,               -- entries file in the order of their keys
    item_kinds INTEGER,     -- which kinds of item it has, as the flags in `cache_encoding`
    title_count INTEGER,    -- how many titles use the heading; NULL if no catalogue was given
    record_items TEXT,      -- encoded: the records whose heading it is
    reference_items TEXT,   -- encoded: the references from it
    title_items TEXT        -- encoded: with --titles, those under it
);
CREATE INDEX entry_key ON entry (key, item_kinds);

CREATE TABLE retired_number (  -- a control number that is no longer in use
    id TEXT,                -- as its 001 had it
    number TEXT,            -- normalised
    organisation TEXT,
    page_digest TEXT,       -- the digest in the address of its page
    key TEXT,               -- its heading, or '' if only the number is known
    notes TEXT,             -- encoded: its 682
    replacements TEXT       -- encoded: the headings that the 682 names, or that took the number
);
CREATE INDEX retired_number_number ON retired_number (number);
CREATE INDEX retired_number_page ON retired_number (page_digest);

CREATE TABLE withdrawn_heading (  -- the heading of a deleted record, which a search finds
    number INTEGER PRIMARY KEY,
    key TEXT,
    page_digest TEXT,       -- of its row in `retired_number`
    record_items TEXT       -- encoded: the record, with only the details that are searched
);
CREATE INDEX withdrawn_heading_key ON withdrawn_heading (key, page_digest);

CREATE TABLE browse_page (  -- one page of a list that readers browse
    list TEXT,              -- '' for the list of every entry, or a name in `filing.browse_pages`
    key TEXT,               -- of its first entry
    letter TEXT,
    name TEXT,              -- what tells it from the letter's first page
    entry_numbers TEXT,     -- as JSON; NULL in the list of every entry
    PRIMARY KEY (list, key)
);
CREATE INDEX browse_page_name ON browse_page (list, letter, name);

CREATE TABLE local_term_use (  -- how many headings a row of the library's own terms changes
    row_name TEXT,
    is_whole INTEGER,          -- it names them, and not only a part of them
    status TEXT,
    records INTEGER,
    PRIMARY KEY (row_name, is_whole, status)
) WITHOUT ROWID;

CREATE TABLE search_language (  -- a language whose plurals and small words a search knows
    language TEXT PRIMARY KEY,
    records INTEGER             -- how many are catalogued in it
) WITHOUT ROWID;
