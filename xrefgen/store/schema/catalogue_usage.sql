-- Which headings the library's catalogue uses. `title_seq` numbers a bibliographic record, and
-- `field` a heading in it.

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
    organisation TEXT
);

CREATE TABLE work.heading_use (title_seq INTEGER, field INTEGER, key TEXT);
CREATE TABLE work.used_heading (key TEXT PRIMARY KEY, title_count INTEGER) WITHOUT ROWID;
CREATE TABLE work.broader_term (narrower TEXT, broader TEXT);
CREATE TABLE work.used_or_broader (key TEXT PRIMARY KEY) WITHOUT ROWID;  -- used, or above one that is
