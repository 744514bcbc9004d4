-- What is added to each side's work tables while `changes` compares the two.

CREATE TABLE work.live_record (  -- a record that is not deleted
    record_seq INTEGER PRIMARY KEY,
    key TEXT,
    number TEXT,                 -- its 001, normalised
    organisation TEXT,
    numbering TEXT,
    kind_and_form TEXT,          -- its kind and its matching form
    reference_digest TEXT,       -- all that its displayed references say, to be compared whole
    is_listed INTEGER DEFAULT 1, -- its index has no catalogue, or keeps it for the one that it has
    is_used INTEGER DEFAULT 1    -- and not only as a term above one that is used
);

CREATE TABLE work.record_pair (new_seq INTEGER PRIMARY KEY, old_seq INTEGER UNIQUE);

CREATE TABLE work.changed_record (
    key TEXT,
    old_seq INTEGER,  -- NULL for a new record
    new_seq INTEGER   -- NULL for a deleted one
);
