"""Text files as editors and spreadsheets save them."""

from json import detect_encoding

from .errors import InputValueError


def decode_text(data: bytes) -> str:
    """Return the text in UTF-8, UTF-16 or Windows-1252, with every line ending in a line feed."""
    # Libraries that guess by the look of the text take short lists of names in UTF-8 for Windows-1252.
    try:
        text = data.decode(detect_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="backslashreplace")
    if "\0" in text:
        raise InputValueError("It is not a text file. Save it as text, in UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
