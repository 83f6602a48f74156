//! Escapes that keep any bytes within one field of one line.

/// Whether a terminal, or a program that splits lines, would act on `character`.
fn is_special(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}' | '\u{2029}')
}

fn hex(bytes: &[u8], out: &mut Vec<u8>) {
    bytes.iter().for_each(|byte| out.extend(format!("\\x{byte:02X}").as_bytes()));
}

/// Copies `text`, but gives `escape` the special characters and those of `reserved`.
fn copy(text: &str, reserved: &[char], out: &mut Vec<u8>, escape: impl Fn(char, &mut Vec<u8>)) {
    let mut copied = 0;
    for (at, character) in text.char_indices() {
        if character.is_ascii_alphanumeric()
            || !(is_special(character) || reserved.contains(&character))
        {
            continue;
        }
        out.extend(&text.as_bytes()[copied..at]);
        copied = at + character.len_utf8();
        match character {
            '\t' => out.extend(b"\\t"),
            '\n' => out.extend(b"\\n"),
            '\r' => out.extend(b"\\r"),
            '\\' => out.extend(b"\\\\"),
            _ => escape(character, out),
        }
    }
    out.extend(&text.as_bytes()[copied..]);
}

fn copy_with_hex(bytes: &[u8], reserved: &[char], out: &mut Vec<u8>) {
    for chunk in bytes.utf8_chunks() {
        copy(chunk.valid(), reserved, out, |character, out| {
            hex(character.encode_utf8(&mut [0; 4]).as_bytes(), out);
        });
        hex(chunk.invalid(), out);
    }
}

/// Readers of tables take a leading quote for the start of a quoted field.
pub fn tsv(bytes: &[u8], out: &mut Vec<u8>) {
    let (quote, rest) = bytes.split_at(bytes.starts_with(b"\"").into());
    hex(quote, out);
    copy_with_hex(rest, &['\\'], out);
}

/// In BED a space also ends a field, no field is empty, and `#` starts a comment.
pub fn bed(bytes: &[u8], out: &mut Vec<u8>) {
    copy_with_hex(if bytes.is_empty() { b"." } else { bytes }, &['\\', ' ', '"', '#'], out);
}

/// A JSON string cannot hold bytes that are not UTF-8, so they become U+FFFD.
pub fn json(bytes: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    copy(&String::from_utf8_lossy(bytes), &['\\', '"'], out, |character, out| match character {
        '"' => out.extend(b"\\\""),
        _ => out.extend(format!("\\u{:04x}", u32::from(character)).as_bytes()),
    });
    out.push(b'"');
}

pub fn message(text: &str, out: &mut Vec<u8>) {
    copy_with_hex(text.as_bytes(), &[], out);
}
