//! Files as editors, shells and chats save them.

use super::Source;

const CLEAN: &str = "name: Zoë 𝜓\nruns: 1\n";

/// `input` decodes to the `expected` text, or fails with the `expected` words.
#[track_caller]
fn check(input: impl AsRef<[u8]>, expected: Result<&str, &[&str]>) {
    match (Source::decode("f", input.as_ref()), expected) {
        (Ok(source), Ok(text)) => assert_eq!(source.text(), text),
        (Err(error), Err(parts)) => {
            let text = error.to_string();
            assert!(parts.iter().all(|part| text.contains(part)), "{text}");
        }
        (found, _) => panic!("{found:?}"),
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn utf32(text: &str, bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(bytes).collect()
}

#[test]
fn every_unicode_encoding_reads_alike_with_or_without_a_mark() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        check(&text, Ok(CLEAN));
        check(utf16(&text, u16::to_le_bytes), Ok(CLEAN));
        check(utf16(&text, u16::to_be_bytes), Ok(CLEAN));
        check(utf32(&text, u32::to_le_bytes), Ok(CLEAN));
        check(utf32(&text, u32::to_be_bytes), Ok(CLEAN));
    }
}

#[test]
fn line_ends_and_spaces_are_made_plain() {
    check("a\r\nb\rc\n", Ok("a\nb\nc\n"));
    check("a:\u{a0}1", Ok("a: 1"));
}

#[test]
fn a_code_fence_goes_but_its_lines_are_counted() {
    check("\n```yaml\na: 1\n```\n", Ok("\n\na: 1\n"));
}

#[test]
fn what_cannot_be_decoded_is_named_with_its_line() {
    check(b"a\r\nZo\xeb\n", Err(&["0xEB", "f:2:3", "UTF-8"]));
    check(b"\xff\xfea\0\n\0\0\xd8", Err(&["0xD800", "f:2:1"]));
    check(b"\xff\xfea\0b", Err(&["ends in the middle", "f:1:2"]));
    check(b"abc\n\0", Err(&["zero byte", "f:2:1"]));
}
