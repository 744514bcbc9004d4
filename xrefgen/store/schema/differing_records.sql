-- How the records of two stored indexes are compared, in a scratch database.

CREATE TABLE record_digest (  -- a record of one index, in a block that the other lacks
    digest INTEGER,           -- of its leader and fields
    old_seq INTEGER,          -- 0 for a record of the new index
    new_seq INTEGER           -- 0 for a record of the old one
);

CREATE TABLE same_content (   -- all the rows with one digest
    old_seq INTEGER,          -- one of those in the old index, or 0
    new_seq INTEGER,
    is_pair INTEGER           -- each index has just one
);
