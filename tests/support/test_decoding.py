import pytest

from reciprocity.support.decoding import decode_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_reads_the_same_however_it_was_saved(encoding):
    assert decode_text("Zoë\r\nO’Neil\rÆgir\n".encode(encoding)) == "Zoë\nO’Neil\nÆgir\n"


def test_other_bytes_are_refused():
    with pytest.raises(ValueError, match="not a text file"):
        decode_text(b"PK\x03\x04\x00\x00\xff")
