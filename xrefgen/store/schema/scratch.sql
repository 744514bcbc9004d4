-- What a site must remember while it is written.

CREATE TABLE unsorted_row (key BLOB, value TEXT);

-- What the site's search can find, and the same by term.
CREATE TABLE document (number INTEGER, terms TEXT, value TEXT);
CREATE VIRTUAL TABLE inverted_index USING fts5 (
    terms, content = '', detail = none, columnsize = 0, tokenize = "ascii tokenchars '^='"
);
CREATE VIRTUAL TABLE posting USING fts5vocab (inverted_index, instance);
CREATE VIRTUAL TABLE indexed_term USING fts5vocab (inverted_index, row);

-- The files that the site's manifest listed, and those that it has now.
CREATE TABLE earlier_address (address TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE current_address (  -- with repeats; indexed when it is first read
    address TEXT,
    is_staged INTEGER  -- or else the file in the site is right as it is
);
