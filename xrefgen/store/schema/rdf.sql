-- The triples of RDF files, while they are gathered into nodes.

CREATE TABLE statements (
    subject TEXT,
    file INTEGER,
    properties BLOB  -- some of what is said about it, as the reader of RDF encodes it
);
CREATE TABLE sorted_statements (
    subject TEXT,
    file INTEGER,
    position INTEGER,
    properties BLOB,
    PRIMARY KEY (subject, file, position)
) WITHOUT ROWID;
