-- The triples of an RDF file, while they are gathered into nodes.

CREATE TABLE statements (
    subject TEXT,
    properties BLOB  -- some of what is said about it, as the reader of RDF encodes it
);
CREATE TABLE sorted_statements (
    subject TEXT,
    position INTEGER,
    properties BLOB,
    PRIMARY KEY (subject, position)
) WITHOUT ROWID;
