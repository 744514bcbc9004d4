"""Remove the relator term that a bibliographic record puts after a heading, from plain text."""

import re

# The last word of a term such as "film director", or the first of one such as "writer of preface".
_ROLES = """
actor adapter addressee animator annotator architect arranger artist author binder body calligrapher
cartographer choreographer cinematographer collector commentator company compiler composer conductor
contributor correspondent creator curator dancer dedicatee defendant depicted designer director
distributor donor draftsman editor engraver etcher honoree honouree host illuminator illustrator
institution instrumentalist interviewee interviewer inventor librettist lithographer lyricist
manufacturer moderator musician narrator organizer owner painter panelist performer photographer
plaintiff presenter printer printmaker producer publisher reporter respondent screenwriter scribe
sculptor setting singer speaker sponsor storyteller transcriber translator vocalist writer
arr auth comp ed eds ill illus tr trans
"""
_ROLE = f"(?:{'|'.join(_ROLES.split())})"
_TERM = rf"(?:(?:[a-z]+ ){{0,2}}{_ROLE}|{_ROLE} (?:of|in) [a-z ]{{1,40}})"
# An open date and an initial take no comma after them.
_AT_THE_END = re.compile(rf"(?i)(?:, |(?<=[0-9]-) |(?<=\.) | \(){_TERM}\)?[.,]?$")


def without_relator(heading: str) -> str:
    """Return a heading without the relator term, such as "editor", that it ends with."""
    return _AT_THE_END.sub("", heading)
