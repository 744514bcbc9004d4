-- What a stored index was made from. These three tables are its format, and never change.

CREATE TABLE about (name TEXT PRIMARY KEY, value TEXT);  -- each value is JSON
CREATE TABLE given (        -- the authority records, in compressed blocks
    n INTEGER PRIMARY KEY,  -- the record_seq of the first record in the block
    records BLOB
);
CREATE TABLE title (        -- the headings of the bibliographic records, in the same form
    n INTEGER PRIMARY KEY,
    records BLOB
);
