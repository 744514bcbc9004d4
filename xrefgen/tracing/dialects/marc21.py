"""Plain MARC 21, and so the list of what a dialect can do differently."""

from xrefgen.marc.record import Field, Record


class Dialect:
    name = "marc21"
    punctuated = True
    vocabulary = ""  # where all its records belong to one
    organisation = ""  # for records with no 003
    fact_codes: tuple[str, ...] = ()  # how a $4 begins when its 5XX makes no reference back

    def recognises(self, record: Record, first: dict[str, str]) -> bool:
        """`first` has the data of the first field with each tag."""
        return True

    def restate(self, fields: list[Field]) -> list[Field]:
        """The same fields, one for one, as plain MARC 21 would have them."""
        return fields

    def is_auxiliary(self, record: Record) -> bool:
        """Whether the record is about something other than a heading."""
        return False

    def merges(self, record: Record) -> list[tuple[str, str]]:
        """Old control numbers, each with the one that replaced it."""
        return []
