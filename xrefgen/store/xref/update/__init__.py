"""Update a stored index without building all of it again.

An entry is a list of items, each of which comes from one record and depends only on that record's
neighbours. So the records that an update affects are indexed twice, before the update and after
it, and the difference is applied to the whole index. An entry at the edge of those records may be
incomplete, but it is incomplete in the same way both times, so it makes no difference.
"""
