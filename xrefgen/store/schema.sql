-- Every table, in parts that `database.create` makes by name. A key is a heading as `filing.keys`
-- spells it; a packed column is read and written by `packing`. The indexes of the work
-- tables are made by the steps that fill them, since that is faster after the rows are in.

-- [given] What a stored index was made from. This is its format, and never changes.

CREATE TABLE about (name TEXT PRIMARY KEY, value TEXT);  -- each value is JSON
CREATE TABLE given (        -- the authority records
    n INTEGER PRIMARY KEY,  -- of the first in the block
    records BLOB
);
CREATE TABLE title (n INTEGER PRIMARY KEY, records BLOB);  -- bibliographic records' headings

-- [index] What every output reads. A change here or in [finding] needs a new `stored.DERIVATION`.

CREATE TABLE entry (
    number INTEGER PRIMARY KEY,
    key TEXT,        -- entries file in its order
    parts INTEGER,   -- which kinds of thing it has, as the bits in `packing`
    titles INTEGER,  -- that use the heading, or NULL if no catalogue was given
    records TEXT,    -- packed: the records whose heading it is
    refs TEXT        -- packed: the references from it
);
CREATE INDEX entry_key ON entry (key, parts);
CREATE TABLE retired (  -- a control number that is no longer in use
    id TEXT,
    number TEXT,     -- that, as numbers are compared
    organisation TEXT,
    page TEXT,       -- the digest in its address
    key TEXT,        -- its heading, or '' if only the number is known
    notes TEXT,      -- packed: its 682
    successors TEXT  -- packed: the headings that the 682 names, or that took over the number
);
CREATE INDEX retired_number ON retired (number);
CREATE INDEX retired_page ON retired (page);
CREATE TABLE page (  -- of a list to browse
    list TEXT,       -- '' for every entry, or a name in `filing.pages`
    key TEXT,        -- of its first entry
    letter TEXT,
    name TEXT,       -- what tells it from the letter's first page
    entries TEXT,    -- their numbers as JSON, in a list that leaves some out
    PRIMARY KEY (list, key)
);
CREATE INDEX page_name ON page (list, letter, name);

-- [finding] The ways to one record or entry among millions.

CREATE TABLE handle (value INTEGER PRIMARY KEY);  -- of a given record, as `filing.handles` packs it
CREATE TABLE lead (value INTEGER PRIMARY KEY);    -- a hash of a form or number, and its entry
-- The words of each way in to an entry. The rowid holds its length and the entry's number.
CREATE VIRTUAL TABLE way USING fts5 (
    terms, content = '', detail = none, columnsize = 0, tokenize = "ascii tokenchars '^'"
);
CREATE TABLE word (word TEXT PRIMARY KEY, backwards TEXT) WITHOUT ROWID;  -- that is or was in `way`
CREATE INDEX word_ending ON word (length(word), backwards);

-- [rows] What a worker makes of a batch. Nothing is NULL, which sqlite3 binds slowly.

CREATE TABLE work.run (     -- records that follow one another in one file
    n INTEGER PRIMARY KEY,  -- of the first
    file TEXT,
    position INTEGER        -- of that record in its file
);
CREATE TABLE work.record (
    n INTEGER PRIMARY KEY,  -- its number in the whole input
    key TEXT,
    kind TEXT,
    match TEXT,             -- its heading, NACO-normalised
    vocabulary TEXT,
    status TEXT,
    id TEXT,                -- 001
    organisation TEXT,      -- 003
    stamp TEXT,             -- 005
    details TEXT,           -- packed, or '' if the output will not show them
    language TEXT,          -- 040 $b, unless it is English
    digest INTEGER,         -- of its position and content, where no 001 will tell a repeat
    superseded INTEGER DEFAULT 0  -- kept beside a later version
);
-- A reference, as a tie between a record's own heading and another. A complex reference has no
-- other end; each heading in it has a row of its own, of type 'mention'. Neither has a kind.
CREATE TABLE work.edge (
    n INTEGER,
    field INTEGER,    -- the position in the record of the field that makes it
    tag TEXT,
    outward INTEGER,  -- it runs from the record's own heading
    type TEXT,
    relation TEXT,
    details TEXT,       -- packed
    hidden TEXT,      -- why it is not displayed, or ''
    key TEXT,         -- the other heading, as it is traced
    kind TEXT,
    match TEXT
);
CREATE TABLE work.form (n INTEGER, match TEXT);  -- a record's heading in another script or words
CREATE TABLE work.local (  -- a record that a row of the library's own terms names
    n INTEGER PRIMARY KEY, row INTEGER, official TEXT
);
CREATE TABLE work.cited (n INTEGER, key TEXT, number TEXT, organisation TEXT);  -- an edge's $0
CREATE TABLE work.number (number TEXT, organisation TEXT, n INTEGER);  -- how a record is known
CREATE TABLE work.former (  -- the number of a record that was merged into another
    number TEXT,
    organisation TEXT,
    successor TEXT,
    successor_organisation TEXT,
    id TEXT,   -- as that record's 001 had it
    n INTEGER  -- the record that says so
);
CREATE TABLE work.auxiliary (n INTEGER PRIMARY KEY, digest INTEGER);  -- a record of no heading
-- For `check` alone: a heading's subfield codes, which NACO compares too, unless it is one $a.
CREATE TABLE work.coding (n INTEGER, field INTEGER, codes TEXT, PRIMARY KEY (n, field)) WITHOUT ROWID;
CREATE TABLE work.dialect (n INTEGER PRIMARY KEY, name TEXT);  -- one with terms of its own
CREATE TABLE work.finding (n INTEGER, code TEXT, severity TEXT, tag TEXT, message TEXT);
-- What is on its way into the stored tables.
CREATE TABLE work.block (n INTEGER PRIMARY KEY, records BLOB);
CREATE TABLE work.handles (packed TEXT);  -- as JSON
CREATE TABLE work.leads (packed TEXT);
CREATE TABLE work.ways (value INTEGER, terms TEXT);
CREATE TABLE work.words (packed TEXT);

-- [work] What an index is derived through, with the rows of all the batches.

CREATE TABLE work.superseded (
    n INTEGER PRIMARY KEY,
    lends INTEGER DEFAULT 0  -- its heading, to a record that deletes it by number alone
);
CREATE TABLE work.link (edge INTEGER PRIMARY KEY, key TEXT);  -- the heading that an edge means
CREATE TABLE work.unlinked (edge INTEGER, key TEXT, kind TEXT, vocabulary TEXT, form TEXT);
CREATE TABLE work.merged_number (number TEXT, organisation TEXT, id TEXT, n INTEGER);  -- followed
-- The see also references that records make, displayed or hidden.
CREATE TABLE work.stated (source TEXT, target TEXT, PRIMARY KEY (source, target)) WITHOUT ROWID;

CREATE VIEW work.tie AS
SELECT e.rowid AS edge, e.n, e.field, e.tag, e.outward, e.type, e.relation, e.details, e.hidden,
       e.kind, e.match, r.vocabulary, r.status, r.language, e.key AS traced,
       r.key AS own, coalesce(l.key, e.key) AS other, l.key IS NOT NULL AS linked
FROM edge e CROSS JOIN record r ON r.n = e.n LEFT JOIN link l ON l.edge = e.rowid;

CREATE VIEW work.parentage AS
SELECT n, tag, hidden,
       CASE relation WHEN 'narrower' THEN other ELSE own END AS parent,
       CASE relation WHEN 'narrower' THEN own ELSE other END AS child
FROM tie WHERE type = 'see_also' AND relation IN ('narrower', 'broader') AND status <> 'deleted';

-- The headings in bibliographic records. `title` numbers the record, and `field` the heading in it.
CREATE TABLE work.used_text (title INTEGER, field INTEGER, whole INTEGER, kind TEXT, match TEXT);
CREATE TABLE work.used_number (
    title INTEGER, field INTEGER, kind TEXT, number TEXT, organisation TEXT
);
CREATE TABLE work.used (title INTEGER, field INTEGER, key TEXT);
CREATE TABLE work.held (key TEXT PRIMARY KEY, titles INTEGER) WITHOUT ROWID;
CREATE TABLE work.ascent (child TEXT, parent TEXT);
CREATE TABLE work.leading (key TEXT PRIMARY KEY) WITHOUT ROWID;  -- held, or above something held

-- What `check` needs besides.
CREATE TABLE work.catalogued (  -- a heading in a bibliographic record
    title INTEGER,
    heading TEXT,   -- packed, all but its text: what is compared
    text TEXT,
    tag TEXT,
    file TEXT,
    position INTEGER,
    id TEXT
);
CREATE TABLE work.headless (  -- a record that may have no row
    n INTEGER PRIMARY KEY, file TEXT, position INTEGER, id TEXT
);
CREATE TABLE work.target (  -- a heading that ought to be established, and is not
    n INTEGER, field INTEGER, tag TEXT, kind TEXT, traced TEXT, other TEXT, form TEXT
);
CREATE TABLE work.gone (id TEXT, kind TEXT, form TEXT);  -- a deleted heading
CREATE TABLE work.step (parent TEXT, child TEXT, n INTEGER, tag TEXT);
CREATE TABLE work.term (key TEXT UNIQUE);  -- one with both a broader and a narrower term

-- [changes] Beside each side's work tables, while two sides are compared.

CREATE TABLE work.live (  -- a record that is not deleted
    n INTEGER PRIMARY KEY,
    key TEXT,
    number TEXT,          -- its 001, as numbers are compared
    organisation TEXT,
    form TEXT,            -- its kind and matching form
    said TEXT             -- all that its displayed references say, to be compared whole
);
CREATE TABLE work.pair (new INTEGER PRIMARY KEY, old INTEGER UNIQUE);
CREATE TABLE work.change (key TEXT, old INTEGER, new INTEGER);  -- NULL where a side lacks it

-- [tree] The hierarchy, while it is printed.

CREATE TEMP TABLE IF NOT EXISTS tree (
    parent TEXT, child TEXT, PRIMARY KEY (parent, child), UNIQUE (child, parent)
) WITHOUT ROWID;

-- [scratch] What an output must remember while it writes.

CREATE TABLE spool (key BLOB, value TEXT);  -- rows to sort
CREATE TABLE listed (number INTEGER, terms TEXT, value TEXT);  -- what a site's search can find
CREATE VIRTUAL TABLE inverted USING fts5 (
    terms, content = '', detail = none, columnsize = 0, tokenize = "ascii tokenchars '^='"
);
CREATE VIRTUAL TABLE posting USING fts5vocab (inverted, instance);
CREATE VIRTUAL TABLE vocabulary USING fts5vocab (inverted, row);
-- The files of a site: those that its manifest listed, and those that it has now.
CREATE TABLE earlier (address TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE current (address TEXT PRIMARY KEY) WITHOUT ROWID;
