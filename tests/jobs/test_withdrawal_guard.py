"""No run takes away much of what is published, or any of it because its input is incomplete."""

import gzip
import io
import tarfile
from pathlib import Path

import pytest

import xrefgen
from tests.support import DELETED, objects, records, run, serialised

TITLE = "LDR 00000nam##2200000###4500\n001 b{0}\n245 00 $a A title\n650 #4 $a Term {0}"
ALL = range(100)
BUT_THREE = [number for number in ALL if number not in (20, 40, 60)]


def terms(numbers, name="all", word="Term", organisation="003 X\n", prefix=""):
    text = (f"001 {prefix}{n}\n{organisation}150 ## $a {word} {n}\n\n" for n in numbers)
    Path(name).write_text("".join(text))
    return name


def catalogue(numbers):
    Path("titles").write_text("\n\n".join(map(TITLE.format, numbers)))
    return "--used-in", "titles"


def contents(path):
    files = [path] if path.is_file() else [each for each in path.rglob("*") if each.is_file()]
    return {file: file.read_bytes() for file in files}


def stopped(*arguments):
    """Run a command that must change nothing, and return what it says."""
    output = Path(arguments[-1])
    before = contents(output)
    result = run(*arguments[:-1], "-o", output)
    assert result.exit_code == 2, result.stderr
    assert contents(output) == before
    return result.stderr


def done(*arguments):
    result = run(*arguments[:-1], "-o", arguments[-1])
    assert result.exit_code == 0, result.stderr
    return result.stderr


def headings(index="a.xref"):
    found = objects(run("index", index, "--layout", "thesaurus", "--format", "jsonl"))
    return [entry["heading"] for entry in found if entry["established"]]


@pytest.fixture(params=[("build", "a.xref"), ("site", "site")], ids=["build", "site"])
def job(request):
    command, output = request.param
    done(command, terms(ALL), output)
    return command, output


def test_a_few_records_do_not_replace_many(job):
    command, output = job
    said = stopped(command, terms(range(10), "week"), output)
    assert "would lose 90 of its 100 headings" in said
    assert "--allow-withdrawals" in said
    done(command, "week", "--allow-withdrawals", output)
    done(command, "week", output)


def test_as_many_other_records_do_not_replace_them(job):
    command, output = job
    assert "100 of its 100" in stopped(command, terms(ALL, "other", "Other", prefix="o"), output)


def test_a_tenth_may_go_and_no_more(job):
    command, output = job
    assert "over a tenth" in stopped(command, terms(range(11, 100)), output)
    done(command, terms(range(10, 100)), output)


def test_deletions_count_once(job):
    command, output = job
    Path("week").write_text("".join(f"{DELETED}\n001 {n}\n003 X\n\n" for n in range(30)))
    assert "30 of its 100" in stopped(command, "all", "week", output)
    done(command, "all", "week", "--allow-withdrawals", output)
    done(command, "all", "week", output)


def test_renamed_records_are_not_lost(job):
    command, output = job
    done(command, terms(ALL, word="Renamed"), output)


def test_a_small_output_may_lose_five(job):
    command, output = job
    done(command, terms(range(12)), "--allow-withdrawals", output)
    assert "6 of its 12" in stopped(command, terms(range(6, 12)), output)
    done(command, terms(range(5, 12)), output)


@pytest.mark.parametrize("rest", [range(2), range(50, 100)])
def test_a_catalogue_that_shrinks_or_is_another_one_stops_the_run(job, rest):
    command, output = job
    done(command, "all", *catalogue(range(50)), "--allow-withdrawals", output)
    sources = ["a.xref"] if command == "build" else ["all"]
    assert "the whole catalogue" in stopped(command, *sources, *catalogue(rest), output)
    done(command, *sources, *catalogue(rest), "--allow-withdrawals", output)
    done(command, *sources, *catalogue(rest), output)


def cut_gzip(data):
    return gzip.compress(data, 0)[:-150]


def cut_tar(data):
    whole = io.BytesIO()
    parts = {"1.xml": cut_xml(data) + b"</collection>", "2.xml": data[data.rindex(b"<record") :]}
    with tarfile.open(fileobj=whole, mode="w") as archive:
        for name, part in parts.items():
            member = tarfile.TarInfo(name)
            member.size = len(part)
            archive.addfile(member, io.BytesIO(part))
    return whole.getvalue().rstrip(b"\0")[:-50]


def cut_xml(data):
    return data[: data.rindex(b"<record")]


def cut_in_record(data):
    return data[:-50]


def first_page(data):
    found = data[data.index(b"<record") : data.rindex(b"<record")]
    token = b"<resumptionToken>next</resumptionToken>"
    page = b"<record><header><identifier>a</identifier></header><metadata>%s</metadata></record>"
    return b"<OAI-PMH><ListRecords>%s%s</ListRecords></OAI-PMH>" % (page % found, token)


@pytest.mark.parametrize("cut", [cut_gzip, cut_tar, cut_xml, cut_in_record, first_page])
def test_an_incomplete_input_withdraws_nothing_even_if_withdrawals_are_allowed(job, cut):
    command, output = job
    Path("cut").write_bytes(cut(serialised(records(Path("all").read_text()), "xml")))
    export = ["--full-export"] * (command == "build")
    assert "incomplete" in stopped(command, "cut", *export, "--allow-withdrawals", output)


def test_an_incomplete_update_is_applied_as_far_as_it_goes():
    done("build", terms(ALL), "a.xref")
    week = records(f"{DELETED}\n001 1\n003 X\n\n001 2\n003 X\n150 ## $a Lost")
    Path("week").write_bytes(cut_xml(serialised(week, "xml")))
    assert run("build", "a.xref", "week", "-o", "a.xref").exit_code == 1
    assert len(headings()) == 99


def test_a_damaged_record_is_not_taken_for_a_withdrawn_one(job):
    command, output = job
    Path("all").write_text(Path("all").read_text().replace("150 ## $a Term 50", "550 ## $a Lost"))
    export = ["--full-export"] * (command == "build")
    assert "damaged records" in stopped(command, "all", *export, output)


@pytest.mark.parametrize("start", [["a.xref", "--full-export"], ["--full-export"], []])
@pytest.mark.parametrize("organisation", ["003 X\n", ""])
def test_an_export_that_lacks_the_end_of_the_last_one_is_cut(start, organisation):
    done("build", terms(ALL, organisation=organisation), "a.xref")
    terms(range(96), organisation=organisation)
    assert "last records that all had" in stopped("build", *start, "all", "a.xref")
    done("build", *start, "all", "--allow-withdrawals", "a.xref")
    assert len(headings()) == 96


def test_a_catalogue_that_lacks_the_end_of_the_last_one_is_cut():
    done("build", terms(ALL), *catalogue(ALL), "a.xref")
    assert "that titles had" in stopped("build", "a.xref", *catalogue(range(96)), "a.xref")
    done("build", "a.xref", *catalogue(BUT_THREE), "a.xref")


def test_a_full_export_needs_no_index_named_before_it():
    done("build", terms(ALL), "a.xref")
    assert "3 withdrawn" in done("build", terms(BUT_THREE), "--full-export", "a.xref")


def test_records_that_the_catalogue_does_not_use_are_guarded_too():
    done("build", terms(ALL), *catalogue(range(3)), "a.xref")
    assert "90 of its 100" in stopped("build", terms(range(10)), "--full-export", "a.xref")


def test_a_file_numbered_like_the_index_s_own_does_not_replace_it():
    done("build", terms(ALL, organisation=""), "a.xref")
    other = terms(ALL, "other", "Unrelated", organisation="")
    stopped("build", other, "a.xref")
    stopped("build", other, "--full-export", "a.xref")


def test_the_library_has_the_same_guard():
    xrefgen.build(terms(ALL), "a.xref")
    with pytest.raises(xrefgen.Error, match="over a tenth"):
        xrefgen.build(terms(range(10)), "a.xref")
    xrefgen.build("all", "a.xref", allow_withdrawals=True)
    assert len(headings()) == 10


def test_a_site_from_an_earlier_release_may_keep_its_notices():
    Path("week").write_text("".join(f"{DELETED}\n001 {n}\n003 X\n\n" for n in range(30)))
    done("site", terms(ALL), "week", "site")
    Path("site/.xrefgen-notices").unlink()
    stopped("site", terms(range(50), "few"), "week", "site")
    done("site", "all", "week", "site")


def test_an_export_that_ends_with_new_records_is_not_cut():
    done("build", terms(ALL), "a.xref")
    assert "2 withdrawn" in done("build", terms([*range(98), 200]), "--full-export", "a.xref")


def test_an_update_that_is_named_before_its_index_is_refused_and_can_be_given_again():
    done("build", terms(ALL), "a.xref")
    week = terms([5], "week", "Renamed")
    assert "name the stored index first" in stopped("build", week, "a.xref", "a.xref")
    done("build", week, "a.xref", "b.xref")
    for index in ("a.xref", "b.xref"):
        done("build", index, week, index)
        assert "Renamed 5" in headings(index)


@pytest.mark.parametrize("start", ["all", "last-week.xref"])
def test_starting_again_from_an_earlier_state_does_not_undo_the_updates(start):
    done("build", terms(ALL), "a.xref")
    done("build", "a.xref", "last-week.xref")
    done("build", "a.xref", terms([5], "week1", "Renamed"), "a.xref")
    week = terms([6], "week2", "Renamed")
    assert "updates that these files lack" in stopped("build", start, week, "a.xref")
    done("build", start, "week1", week, "a.xref")
