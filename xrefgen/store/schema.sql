-- Every table, in parts that `database.create` makes by name. A key is a heading as `filing.keys`
-- spells it; a packed column is read and written by `packing`. Indexes are made by the steps that
-- fill the tables, since that is several times faster after the rows are in than before.

-- [index] What every output reads.

CREATE TABLE entry (
    number INTEGER PRIMARY KEY,
    key TEXT,        -- entries file in its order
    parts INTEGER,   -- which kinds of thing it has, as the bits in `packing`
    titles INTEGER,  -- that use the heading, or NULL if no catalogue was given
    records TEXT,    -- packed: the records whose heading it is
    refs TEXT        -- packed: the references from it
);
CREATE TABLE retired (  -- a control number that is no longer in use
    id TEXT,
    organisation TEXT,
    key TEXT,        -- its heading, or '' if only the number is known
    notes TEXT,      -- packed: its 682
    successors TEXT  -- packed: the headings that the 682 names, or that took over the number
);

-- [rows] What a worker makes of a batch. Nothing is NULL, which sqlite3 binds slowly.

CREATE TABLE work.record (
    n INTEGER PRIMARY KEY,  -- its number in the whole input
    key TEXT,
    kind TEXT,
    match TEXT,             -- its heading, NACO-normalised
    vocabulary TEXT,
    suffix TEXT,            -- what makes a key that of an established heading in its vocabulary
    status TEXT,
    id TEXT,                -- 001
    organisation TEXT,      -- 003
    stamp TEXT,             -- 005
    details TEXT,           -- packed, or '' if the output will not show them
    superseded INTEGER      -- kept beside a later version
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
    gloss TEXT,       -- packed
    hidden TEXT,      -- why it is not displayed, or ''
    key TEXT,         -- the other heading, as it is traced
    kind TEXT,
    match TEXT
);
CREATE TABLE work.cited (n INTEGER, key TEXT, number TEXT, organisation TEXT);  -- an edge's $0
CREATE TABLE work.number (number TEXT, organisation TEXT, n INTEGER);  -- how a record is known
CREATE TABLE work.former (  -- the number of a record that was merged into another
    number TEXT,
    organisation TEXT,
    successor TEXT,
    successor_organisation TEXT,
    id TEXT  -- as that record's 001 had it
);
CREATE TABLE work.finding (n INTEGER, code TEXT, severity TEXT, tag TEXT, message TEXT);

-- [work] What an index is derived through, with the rows of all the batches.

CREATE TABLE work.batch (
    n INTEGER PRIMARY KEY,  -- of its first record
    file TEXT,
    position INTEGER        -- of that record in its file
);
CREATE TABLE work.superseded (n INTEGER PRIMARY KEY);
CREATE TABLE work.link (edge INTEGER PRIMARY KEY, key TEXT);  -- the heading that an edge means
CREATE TABLE work.unlinked (edge INTEGER, key TEXT, kind TEXT, vocabulary TEXT, form TEXT);
CREATE TABLE work.merged_number (number TEXT, organisation TEXT, id TEXT, n INTEGER);  -- followed
-- The see also references that records make, displayed or hidden.
CREATE TABLE work.stated (source TEXT, target TEXT, PRIMARY KEY (source, target)) WITHOUT ROWID;

CREATE VIEW work.tie AS
SELECT e.rowid AS edge, e.n, e.field, e.tag, e.outward, e.type, e.relation, e.gloss, e.hidden,
       e.kind, e.match, r.vocabulary, r.status, e.key AS traced,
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
CREATE TABLE work.headless (n INTEGER PRIMARY KEY, id TEXT);  -- a record that has no row
CREATE TABLE work.target (  -- a heading that ought to be established
    n INTEGER, field INTEGER, tag TEXT, kind TEXT, traced TEXT, other TEXT, form TEXT, found INTEGER
);
CREATE TABLE work.gone (id TEXT, kind TEXT, form TEXT);  -- a deleted heading
CREATE TABLE work.step (parent TEXT, child TEXT, n INTEGER, tag TEXT);
CREATE TABLE work.term (key TEXT UNIQUE);  -- one with both a broader and a narrower term

-- [tree] The hierarchy, while it is printed.

CREATE TEMP TABLE IF NOT EXISTS tree (
    parent TEXT, child TEXT, PRIMARY KEY (parent, child), UNIQUE (child, parent)
) WITHOUT ROWID;

-- [scratch] What an output must remember while it writes.

CREATE TABLE spool (key BLOB, value TEXT);  -- rows to sort
-- The files of a site: those that its manifest listed, and those that it has now.
CREATE TABLE earlier (address TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE current (address TEXT PRIMARY KEY) WITHOUT ROWID;

-- [shelf] The records that the preview can open.

CREATE TABLE record (n INTEGER PRIMARY KEY, heading TEXT, id TEXT, text TEXT);
CREATE TABLE name (form TEXT, name TEXT, n INTEGER);
