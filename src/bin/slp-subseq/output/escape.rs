//! Escapes that keep any bytes within one field of one line.

use super::console;
use std::sync::Once;

/// In bytes, since BED is made for ASCII.
const MAX_BED_NAME_LEN: usize = 255;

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
    // Most names and matches are letters and digits, which need no closer look.
    if bytes.iter().all(|&byte| byte.is_ascii_graphic() && !b"\\\"".contains(&byte)) {
        return out.extend_from_slice(bytes);
    }
    for chunk in bytes.utf8_chunks() {
        copy(chunk.valid(), reserved, out, |character, out| {
            hex(character.encode_utf8(&mut [0; 4]).as_bytes(), out);
        });
        hex(chunk.invalid(), out);
    }
}

/// Readers of tables take a leading quote for the start of a quoted field, and spreadsheets take a
/// leading sign for the start of a formula.
pub fn tsv(bytes: &[u8], out: &mut Vec<u8>) {
    let is_misread = matches!(bytes, [b'"', ..] | [b'=' | b'+' | b'-' | b'@', _, ..]);
    let (first, rest) = bytes.split_at(is_misread.into());
    hex(first, out);
    copy_with_hex(rest, &['\\'], out);
}

/// In BED a space also ends a field, no field is empty, and a long one is cut.
pub fn bed(bytes: &[u8], out: &mut Vec<u8>) {
    bed_name(bytes, false, out);
}

/// The first field of BED must not make its line look like a comment or a header. Other tools look
/// this name up, so cutting it deserves a note.
pub fn bed_chromosome(bytes: &[u8], out: &mut Vec<u8>) {
    static NOTE: Once = Once::new();
    let is_misread =
        ["#", "track", "browser"].iter().any(|word| bytes.starts_with(word.as_bytes()));
    if bed_name(bytes, is_misread, out) {
        NOTE.call_once(|| {
            console::print_line(&format!(
                "note: a document's name is cut to the {MAX_BED_NAME_LEN} characters that BED \
                 allows: --format tsv keeps it whole"
            ));
        });
    }
}

/// Returns whether the name was cut.
fn bed_name(bytes: &[u8], escapes_first: bool, out: &mut Vec<u8>) -> bool {
    let (first, rest) = if bytes.is_empty() { b"." } else { bytes }.split_at(escapes_first.into());
    let start = out.len();
    hex(first, out);
    // Every row repeats the name, so no more of a long pattern is escaped than could be kept.
    copy_with_hex(&rest[..rest.len().min(2 * MAX_BED_NAME_LEN)], &['\\', ' ', '"'], out);
    if out.len() - start <= MAX_BED_NAME_LEN {
        return false;
    }
    let mut end = start;
    loop {
        let next = end
            + match out[end..] {
                [b'\\', b'x', ..] => 4,
                [b'\\', ..] => 2,
                // The first byte of a character of UTF-8 tells its length.
                _ => out[end].leading_ones().max(1) as usize,
            };
        if next - start > MAX_BED_NAME_LEN {
            out.truncate(end);
            return true;
        }
        end = next;
    }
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

pub fn pretty(bytes: &[u8], out: &mut Vec<u8>) {
    copy_with_hex(bytes, &[], out);
}

pub fn message(text: &str, out: &mut Vec<u8>) {
    copy_with_hex(text.as_bytes(), &[], out);
}
