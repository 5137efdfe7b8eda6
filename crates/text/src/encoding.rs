//! Recognises and decodes the Unicode encodings.

#[derive(Clone, Copy, Debug)]
pub(crate) enum Encoding {
    Utf8,
    Utf16(Endian),
    Utf32(Endian),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Endian {
    Little,
    Big,
}

impl Encoding {
    /// The encoding of `bytes`, and what follows the byte-order mark. Without a mark, the zero
    /// bytes of the first characters tell, since every format that we read begins in ASCII.
    pub(crate) fn detect(bytes: &[u8]) -> (Self, &[u8]) {
        use Endian::{Big, Little};
        match bytes {
            [0xEF, 0xBB, 0xBF, body @ ..] => (Self::Utf8, body),
            [0xFF, 0xFE, 0, 0, body @ ..] => (Self::Utf32(Little), body),
            [0, 0, 0xFE, 0xFF, body @ ..] => (Self::Utf32(Big), body),
            [0xFF, 0xFE, body @ ..] => (Self::Utf16(Little), body),
            [0xFE, 0xFF, body @ ..] => (Self::Utf16(Big), body),
            [1..=0x7F, 0, 0, 0, ..] => (Self::Utf32(Little), bytes),
            [0, 0, 0, 1..=0x7F, ..] => (Self::Utf32(Big), bytes),
            [1..=0x7F, 0, ..] => (Self::Utf16(Little), bytes),
            [0, 1..=0x7F, ..] => (Self::Utf16(Big), bytes),
            _ => (Self::Utf8, bytes),
        }
    }

    /// The text up to the first fault, and that fault in words.
    pub(crate) fn decode(self, bytes: &[u8]) -> (String, Option<String>) {
        let (mut text, fault) = match self {
            Self::Utf8 => decode_utf8(bytes),
            Self::Utf16(endian) => {
                let (units, rest) = bytes.as_chunks::<2>();
                let units = units.iter().map(|&unit| match endian {
                    Endian::Little => u16::from_le_bytes(unit),
                    Endian::Big => u16::from_be_bytes(unit),
                });
                let chars = char::decode_utf16(units)
                    .map(|c| c.map_err(|error| error.unpaired_surrogate().into()));
                collect(chars, rest, "UTF-16")
            }
            Self::Utf32(endian) => {
                let (units, rest) = bytes.as_chunks::<4>();
                let units = units.iter().map(|&unit| match endian {
                    Endian::Little => u32::from_le_bytes(unit),
                    Endian::Big => u32::from_be_bytes(unit),
                });
                let chars = units.map(|unit| char::from_u32(unit).ok_or(unit));
                collect(chars, rest, "UTF-32")
            }
        };
        // YAML parsers take a zero for the end of the input, and would drop the rest in silence.
        if let Some(zero) = text.find('\0') {
            text.truncate(zero);
            return (text, Some("this is not text: it holds a zero byte".into()));
        }
        (text, fault)
    }
}

fn decode_utf8(bytes: &[u8]) -> (String, Option<String>) {
    let Some(chunk) = bytes.utf8_chunks().next() else {
        return (String::new(), None);
    };
    let fault = chunk.invalid().first().map(|byte| {
        format!("byte 0x{byte:02X} is not UTF-8: the file may be in a legacy code page")
    });
    (chunk.valid().to_owned(), fault)
}

fn collect(
    chars: impl Iterator<Item = Result<char, u32>>,
    rest: &[u8],
    encoding: &str,
) -> (String, Option<String>) {
    let mut text = String::new();
    for c in chars {
        match c {
            Ok(c) => text.push(c),
            Err(unit) => return (text, Some(format!("0x{unit:04X} is not valid {encoding}"))),
        }
    }
    let cut = format!("the file ends in the middle of a {encoding} character");
    (text, (!rest.is_empty()).then_some(cut))
}
