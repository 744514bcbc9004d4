"""Update a stored index without building all of it again.

An entry is a list of items, each of which comes from one record and depends only on that record's
neighbours. So the records that an update affects are indexed twice, before the update and after
it, and the difference is applied to the whole index. What comes out wrong at the edge of those
records, for lack of the records beyond, comes out wrong both times, and so cancels out.
"""
