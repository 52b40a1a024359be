"""The same `key = value` file, as different people and editors would save it."""

import re


def spellings(text: str) -> dict[str, bytes]:
    def outside_quotes(change) -> str:
        return re.sub(r'"[^"]*"|[^"]+', lambda part: part[0] if part[0][0] == '"' else change(part[0]), text)

    def each_line(template: str) -> str:
        return "".join(template.format(line) for line in text.splitlines())

    windows = text.replace("\n", "\r\n")
    texts = {
        "CRLF": windows,
        "CR": text.replace("\n", "\r"),
        "CR CR LF": text.replace("\n", "\r\r\n"),
        "no final newline": text.rstrip("\n"),
        "DOS end of file": windows + "\x1a",
        "no spaces": text.replace(" = ", "="),
        "tabs": text.replace(" = ", "\t=\t\t"),
        "no-break spaces": text.replace(" = ", "\xa0=\xa0"),
        "indented": each_line(" \t{}  \t\n"),
        "blank lines": each_line("\n \n{}\n"),
        "comments": each_line("; one\n// two\n{} # three = 3\n"),
        "a byte-order mark on each line": each_line("\ufeff{}\n"),
        "upper case": outside_quotes(str.upper),
        "title case": outside_quotes(str.title),
        "quoted values": re.sub(r'= ([^"\n]+)$', r'= "\1"', text, flags=re.MULTILINE),
        "curly quotes": re.sub(r'"(.*)"', "\u201c\\1\u201d", text),
    }
    files = {name: variant.encode() for name, variant in texts.items()}
    for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        files[encoding] = windows.encode(encoding)
        files[f"{encoding} with a byte-order mark"] = ("\ufeff" + windows).encode(encoding)
    files["a comment in a legacy code page"] = "# r\xe9glages\n".encode("cp1252") + text.encode()
    return files
