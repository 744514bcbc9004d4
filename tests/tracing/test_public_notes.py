"""Public notes, which are read by the table of their tags."""

from xrefgen.marc.record import field_data
from xrefgen.tracing.heading_details import HeadingDetails
from xrefgen.tracing.models import SUBDIVISION
from xrefgen.tracing.public_notes import PUBLIC_NOTES, NoteField, PublicNote, read_public_notes


def field(tag, *subfields):
    """Return a field with blank indicators."""
    return tag, field_data("", subfields)


def test_notes_keep_their_order_and_an_880_takes_the_tag_that_it_is_linked_to():
    notes = read_public_notes(
        [
            field("681", ("i", "Example under"), ("a", "Trees--Pests")),
            field("667", ("a", "For cataloguers")),
            field("680", ("a", "Oaks--and only oaks"), ("5", "DLC")),
            field("680", ("5", "DLC")),
            field("880", ("6", "680-01"), ("i", "Дубы")),
        ]
    )
    assert [note.tag for note in notes] == ["681", "680", "680"]
    details = HeadingDetails(notes=notes)
    assert details.scope_notes == ("Oaks--and only oaks", "Дубы")
    assert details.example_notes == (f"Example under Trees{SUBDIVISION}Pests",)


def test_a_new_row_is_read_from_the_subfields_that_it_names(monkeypatch):
    row = NoteField(
        name="history", text_subfields="ab", in_thesaurus=False, on_page=True, explanation=""
    )
    monkeypatch.setitem(PUBLIC_NOTES, "678", row)
    notes = read_public_notes([field("678", ("a", "A poet."), ("b", "Born 1900."), ("u", "x"))])
    assert notes == (PublicNote(tag="678", text="A poet. Born 1900."),)
    assert HeadingDetails(notes=notes).scope_notes == ()
