-- The hierarchy of terms, while it is being printed.

CREATE TEMP TABLE hierarchy (
    broader TEXT,
    narrower TEXT,
    position INTEGER,  -- in an ordered collection, or else 0
    PRIMARY KEY (broader, narrower),
    UNIQUE (narrower, broader)
) WITHOUT ROWID;

CREATE TEMP TABLE notation (
    key TEXT PRIMARY KEY,
    form TEXT          -- by which its first notation files. A node label takes its members' least.
) WITHOUT ROWID;
