import json
from pathlib import Path

from lxml import html

import xrefgen
from xrefgen.store import cache_encoding


def test_a_page_does_not_read_the_other_terms_under_its_broader_term(monkeypatch):
    kinds = "".join(f"150 ## $a Tea {n}\n550 ## $w g $a Drinks\n\n" for n in range(300))
    Path("a.txt").write_text(f"""{kinds}150 ## $a Food\n
150 ## $a Drinks\n550 ## $w g $a Food\n
150 ## $a Cocoa\n550 ## $w g $a Drinks\n550 ## $a Food""")
    xrefgen.build(["a.txt"], "a.xref")
    client = xrefgen.opac_app("a.xref").test_client()
    address = client.get("/api/lookup?heading=Cocoa").json[0]["page"]
    read, unpack = [], cache_encoding.decode_references
    monkeypatch.setattr(
        cache_encoding, "decode_references", lambda *given: read.append(given) or unpack(*given)
    )
    page = html.fromstring(client.get(f"/{address}").text)
    concept = json.loads(page.xpath("string(//script[@type='application/ld+json'])"))
    assert ("broader" in str(concept), "related" in str(concept)) == (True, False)
    assert read
    assert not any("Tea 7" in (packed or "") for packed, *_ in read)
